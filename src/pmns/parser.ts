// The syntax of a namespace file: blocks of the form `path { name [domain:cluster:item] ... }`.
import { makeDynamicRoot, makePmid, MAX_CLUSTER, MAX_DOMAIN, MAX_ITEM } from "../codec/identifiers.ts";
import type { NamespaceFlaw } from "./flaws.ts";
import { Namespace } from "./namespace.ts";
import { NamespaceError, type Place } from "./namespace_error.ts";

export const MAX_NAMESPACE_DEPTH = 256;
const BRANCH = -1;
const NAME = /^[A-Za-z]\w*$/;
const PATH = /^[A-Za-z][\w.]*$/;
const PMID = /^(\d+):(?:(\d+):(\d+)|\*:\*)$/;
/** Nearly every line of a real file. Taking it whole halves the time to load. */
const SIMPLE_ENTRY = /^\s*([A-Za-z]\w*)(?:\s+(\d+):(\d+):(\d+))?\s*$/;

interface Block {
  /** Each name's PMID, or BRANCH. */
  entries: Map<string, number>;
  place: Place;
}

export class NamespaceParser {
  readonly #blocks = new Map<string, Block>();
  #state: "outside" | "named" | "inside" = "outside";
  #path = "";
  #entries = new Map<string, number>();
  /** The name that a PMID may still follow. */
  #lastName: string | undefined;
  #text = "";
  #file = "";
  #line = 0;
  #column = 0;

  addLine(text: string, file: string, line: number): void {
    this.#text = text;
    this.#file = file;
    this.#line = line;
    const entry = this.#state === "inside" ? SIMPLE_ENTRY.exec(text) : null;
    if (entry && !this.#entries.has(entry[1])) {
      const domain = +entry[2];
      const cluster = +entry[3];
      const item = +entry[4];
      if (entry[2] === undefined) return this.#addName(entry[1]);
      if (domain < MAX_DOMAIN && cluster <= MAX_CLUSTER && item <= MAX_ITEM) {
        this.#entries.set(entry[1], makePmid(domain, cluster, item));
        this.#lastName = undefined;
        return;
      }
    }
    // Messages show the line as PCP's do: with single spaces, and none around a colon.
    this.#text = text.replace(/\s+/g, " ").replace(/ ?: ?/g, ":").trim();
    for (const token of this.#text.matchAll(/[{}]|[^ {}]+/g)) {
      this.#column = token.index;
      this.#addToken(token[0]);
    }
  }

  #place(): Place {
    return { file: this.#file, line: this.#line, text: this.#text, column: this.#column };
  }

  #fail(problem: string): never {
    throw new NamespaceError(problem, this.#place());
  }

  #addName(name: string): void {
    if (this.#entries.has(name)) this.#fail(`Duplicate name "${name}" in subtree for "${this.#path}"`);
    this.#entries.set(this.#lastName = name, BRANCH);
  }

  #addToken(token: string): void {
    if (this.#state === "outside") {
      if (!PATH.test(token)) this.#fail("Expected NAME or PATH");
      if (this.#blocks.has(token)) this.#fail(`Multiple name space entries for "${token}"`);
      this.#blocks.set(this.#path = token, { entries: this.#entries = new Map(), place: this.#place() });
      this.#state = "named";
    } else if (this.#state === "named") {
      if (token !== "{") this.#fail("{ expected");
      this.#state = "inside";
      this.#lastName = undefined;
    } else if (token === "}") this.#state = "outside";
    else if (NAME.test(token)) this.#addName(token);
    else if (this.#lastName === undefined) this.#fail("Expected NAME or }");
    else {
      this.#entries.set(this.#lastName, this.#pmid(token));
      this.#lastName = undefined;
    }
  }

  #pmid(token: string): number {
    const fields = PMID.exec(token);
    if (!fields) this.#fail("Expected NAME, PMID or }");
    const field = (name: string, digits: string, highest: number): number =>
      +digits <= highest ? +digits : this.#fail(`Illegal ${name} field in PMID (0 to ${highest})`);
    const domain = field("domain", fields[1], MAX_DOMAIN - 1);
    if (fields[2] === undefined) return makeDynamicRoot(domain);
    return makePmid(domain, field("cluster", fields[2], MAX_CLUSTER), field("item", fields[3], MAX_ITEM));
  }

  /** An agent's `pmns` file is a fragment: it has no root, and its top blocks hang from an implied one. */
  finish(isFragmentAllowed: boolean, flaws: readonly NamespaceFlaw[] = []): Namespace {
    if (this.#state !== "outside") {
      throw new NamespaceError(`"${this.#path}" has no closing }`, this.#blocks.get(this.#path)!.place);
    }
    const leaves = new Map<string, number>();
    const emptyBranches: string[] = [];
    const walk = (path: string, prefix: string, depth: number): void => {
      const { entries, place } = this.#blocks.get(path)!;
      this.#blocks.delete(path);
      if (depth > MAX_NAMESPACE_DEPTH) {
        throw new NamespaceError(`Names are nested deeper than the limit of ${MAX_NAMESPACE_DEPTH}`, place);
      }
      if (entries.size === 0 && prefix !== "") emptyBranches.push(path);
      entries.forEach((pmid: number, name: string): void => {
        const full = prefix + name;
        if (pmid !== BRANCH) leaves.set(full, pmid);
        else if (this.#blocks.has(full)) walk(full, `${full}.`, depth + 1);
        else throw new NamespaceError(`Cannot find definition for non-terminal node "${full}" in name space`, place);
      });
    };
    if (this.#blocks.has("root")) walk("root", "", 1);
    else if (!isFragmentAllowed) throw new NamespaceError('No name space entry for "root"');
    else {
      const byDepth = [...this.#blocks.keys()].sort((a, b) => a.split(".").length - b.split(".").length);
      for (const path of byDepth) if (this.#blocks.has(path)) walk(path, `${path}.`, 1);
    }
    for (const [path, { place }] of this.#blocks) {
      throw new NamespaceError(`Disconnected subtree ("${path}") in name space`, place);
    }
    return new Namespace(leaves, emptyBranches, flaws);
  }
}
