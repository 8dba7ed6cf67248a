// Patterns for metric names.

export function isGlob(text: string): boolean {
  return /[*?[]/.test(text);
}

/** A part of a glob that has no star. */
function fixedPart(part: string): string {
  return part.replace(/\[([!^]?)([\w.-]+)\]|[^\w]/gu, (token: string, negation?: string, members?: string): string => {
    if (members !== undefined) return `[${negation ? "^" : ""}${members}]`;
    return token === "?" ? "." : `\\u{${token.codePointAt(0)!.toString(16)}}`;
  });
}

/** Matches the names that fit the glob, and those below them. `*` crosses dots. Throws a SyntaxError for `[z-a]`. */
export function globPattern(glob: string): RegExp {
  const [first, ...rest] = glob.split(/\*+/).map(fixedPart);
  const last = rest.pop();
  // A lookahead and a backreference match each middle part without backtracking, which many stars would make slow.
  const middle = rest.map((part: string, index: number): string => `(?=(.*?${part}))(?:\\${index + 1})`).join("");
  return new RegExp(`^${first}${middle}${last === undefined ? "" : `.*${last}`}(?:\\.|$)`, "su");
}
