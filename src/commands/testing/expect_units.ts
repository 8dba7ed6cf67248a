// Units as `expect` compares them.

const UNIT = [
  "[kmgtpezy]?byte",
  "(?:nano|micro|milli)?sec|min|hour",
  "count(?:x10(?:\\^-?\\d+)?)?|x10(?:\\^-?\\d+)?",
  "temperature\\([cfk]\\)|voltage\\([mu]?v\\)|current\\([mu]?a\\)|power\\([kmu]?w\\)",
  // These stand for a number that has no name.
  "(?:space|time|extra)--?\\d+|(?:temperature|voltage|current|power)\\(scale-\\d+\\)",
].join("|");
const FACTOR = new RegExp(`(?:${UNIT})(?:\\^\\d+)?`, "gy");

function factorsOf(product: string): string[] | undefined {
  const factors = product.match(FACTOR) ?? [] as string[];
  return factors.join("") === product ? factors.sort() : undefined;
}

/** The same text for any order, spacing and letter case. Nothing for units that `desc` could never print. */
export function canonicalUnits(text: string): string | undefined {
  const plain = text.toLowerCase().replace(/\s/g, "");
  if (plain === "" || plain === "none") return "none";
  const parts = plain.split("/").map(factorsOf);
  if (parts.length > 2 || parts.includes(undefined) || parts.at(-1)!.length === 0) return undefined;
  return parts.map((factors): string => factors!.join(" ")).join("/");
}
