// libpcp's debug options, in the order that `status` lists them.

const PCP_6 = (
  "pdu fetch profile value context indom pdubuf log logmeta optfetch af appl0 appl1 appl2 pmns libpmda timecontrol " +
  "pmc derive lock interp config pmapi fault auth discovery attr http desperate deprecated exec labels series " +
  "libweb alloc services appl3 appl4 appl5 access qa search query compress dev0 dev1 dev2 pmlc appl6 appl7 appl8 " +
  "appl9 tls"
).split(" ");
export const DEBUG_OPTIONS: readonly string[] = [...PCP_6, "misc", "qed", "getopt"];

/** The first 28 options were the low bits of a number, and one more was bit 30. */
const OLD_BITS: readonly (readonly [string, number])[] = [
  ...PCP_6.slice(0, 28).map((name: string, bit: number) => [name, bit] as const),
  ["desperate", 30],
];

/** Those of the PCP on this machine, so that `status` agrees with its `pmdbg -l`. */
function localOptions(): readonly string[] {
  return parseInt(Deno.env.get("PCP_VERSION") ?? "7") < 7 ? PCP_6 : DEBUG_OPTIONS;
}

/** The options that a name or an old number stands for; nothing if it is neither. */
export function debugOptionsFor(spelling: string): readonly string[] | undefined {
  const name = spelling.toLowerCase();
  if (name === "all") return localOptions();
  if (/^-?\d+$|^0x[\da-f]+$/.test(name)) {
    return OLD_BITS.filter(([, bit]) => Number(name) >> bit & 1).map(([option]) => option);
  }
  return DEBUG_OPTIONS.includes(name) ? [name] : undefined;
}

export function describeDebugOptions(chosen: readonly string[]): string {
  if (localOptions().every((option: string): boolean => chosen.includes(option))) return "(all)";
  return chosen.join(" ") || "(none)";
}
