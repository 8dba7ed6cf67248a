// Derived metrics are computed by PCP's clients, and no agent knows them. The C tool resolves their names all the same.
import { makeDerivedPmid } from "../../codec/identifiers.ts";
import { errorText } from "../../system/files.ts";
import { readTextFile } from "../../system/text_file.ts";
import { derivedConfigPaths } from "../config.ts";
import { definitionsIn, filesAt } from "./definitions.ts";
import { syntaxProblemIn } from "./expression.ts";

/** libpcp defines these before it reads any file. */
const BUILT_IN = ["event.flags", "event.missed"];

export class DerivedMetrics {
  readonly #pmids = new Map<string, number>();
  readonly #names = new Map<number, string>();
  /** By the name that was being defined. */
  readonly #syntaxProblems = new Map<string, string>();
  readonly #fileProblems: string[] = [];

  constructor() {
    for (const name of BUILT_IN) this.#define(name);
    for (const path of derivedConfigPaths()) {
      for (const file of filesAt(path)) this.#read(file);
    }
  }

  #define(name: string): void {
    if (this.#pmids.has(name)) return;
    const pmid = makeDerivedPmid(this.#pmids.size);
    this.#pmids.set(name, pmid);
    this.#names.set(pmid, name);
  }

  #read(file: string): void {
    try {
      for (const { name, expression, line } of definitionsIn(readTextFile(file))) {
        const problem = syntaxProblemIn(expression);
        if (problem === undefined) this.#define(name);
        else this.#syntaxProblems.set(name, `${file}:${line}: the derived metric ${name} is left out: ${problem}`);
      }
    } catch (error) {
      this.#fileProblems.push(`cannot read the derived metrics in ${file}: ${errorText(error)}`);
    }
  }

  pmidOf(name: string): number | undefined {
    return this.#pmids.get(name);
  }

  nameOf(pmid: number): string | undefined {
    return this.#names.get(pmid);
  }

  /** The errors in the files of derived metrics that may explain why `name` is unknown. */
  problemsWith(name: string): readonly string[] {
    const own = this.#syntaxProblems.get(name);
    return own === undefined ? this.#fileProblems : [own];
  }
}
