// What an agent's command line says about it.
import { baseName } from "../system/files.ts";

/** The value of an option that PCP's agents share, in any of its spellings. */
export function optionValue(command: readonly string[], letter: string, longName: string): string | undefined {
  for (const [index, word] of command.entries()) {
    if (word === `-${letter}` || word === `--${longName}`) return command[index + 1];
    if (word.startsWith(`--${longName}=`)) return word.slice(longName.length + 3);
    if (word.startsWith(`-${letter}`)) return word.slice(2);
  }
  return undefined;
}

/** By convention an agent named NAME is the program or script pmdaNAME. */
export function conventionalName(command: readonly string[]): string {
  const file = command.map(baseName).find((word: string): boolean => word.startsWith("pmda")) ?? baseName(command[0]);
  return file.replace(/^pmda_?/, "").replace(/\..*/, "");
}
