// From a symbol to the name that a person would call the function by.

/** A version, or the mark of a copy that the optimiser made. */
const SYMBOL_SUFFIX = /( \[clone |@|\.(cold|part|isra|constprop|lto_priv|llvm)\b).*/;
const NOISE = /\(anonymous namespace\)::|\[abi:\w+\]/g;
/** Its brackets and blanks are part of the name. */
const OPERATOR = /\boperator(\(\)|\[\]| (new|delete)(\[\])?|[-+*/%^&|~!=<>,]+| \w+)/;
const INNERMOST_BRACKETS = /<[^<>]*>|\([^()]*\)/g;
const QUALIFIERS = / (const|volatile|&&?)(?=::| |$)/g;

/** Of C++, the scopes and the name, without the result, the parameters and the arguments of templates. */
export function functionName(symbol: string): string {
  const operators: string[] = [];
  const setAside = (operator: string): string => `\0${operators.push(operator) - 1}`;
  let name = symbol.replace(SYMBOL_SUFFIX, "").replace(NOISE, "").replace(new RegExp(OPERATOR, "g"), setAside);
  for (let longer = ""; longer !== name;) {
    longer = name;
    name = name.replace(INNERMOST_BRACKETS, "");
  }
  const lastWord = name.replace(QUALIFIERS, "").trim().split(" ").at(-1)!;
  return lastWord.replace(/\0(\d+)/g, (_, index: string): string => operators[Number(index)]) || symbol;
}
