// The names of metrics: the namespace, the derived metrics, and what the current command has learnt beyond it.
import { isDerived } from "../codec/identifiers.ts";
import { defaultNamespacePath } from "../pmns/config.ts";
import { DerivedMetrics } from "../pmns/derived/derived_metrics.ts";
import type { NamespaceFlaw } from "../pmns/flaws.ts";
import { loadNamespace } from "../pmns/load.ts";
import { type Leaf, Namespace } from "../pmns/namespace.ts";
import { NamespaceError } from "../pmns/namespace_error.ts";
import { CommandError } from "./errors.ts";

/** Without a path, the default namespace. */
function loadNamespaceOrExplain(path: string | undefined): Namespace {
  try {
    const file = path ?? defaultNamespacePath();
    const namespace = file === undefined ? new Namespace() : loadNamespace(file);
    // A flaw of the installation's is not the agent's.
    return path === undefined && namespace.flaws.length > 0 ? namespace.with([], []) : namespace;
  } catch (error) {
    if (!(error instanceof NamespaceError)) throw error;
    const what = path === undefined ? "default namespace" : `namespace from "${path}"`;
    throw new CommandError(`${error.message}\ndbpmda: Cannot load ${what}: ${error.summary}`, "stderr");
  }
}

export class Names {
  #namespace: Namespace;
  #file: string | undefined;
  #agentsFlaws: readonly NamespaceFlaw[] = [];
  #derived: DerivedMetrics | undefined;
  /** The names that the current command gave, which the namespace lacks if they are dynamic. */
  readonly #typed = new Map<number, string>();

  /** Throws a CommandError if the file is unusable. */
  constructor(readonly originalFile: string | undefined) {
    this.#namespace = loadNamespaceOrExplain(this.#file = originalFile);
  }

  get namespace(): Namespace {
    return this.#namespace;
  }

  /** Read when first needed, which in most runs is never. */
  get derived(): DerivedMetrics {
    return this.#derived ??= new DerivedMetrics();
  }

  /** As in the C tool, the namespace file that was last named, even if it failed to load. */
  get file(): string | undefined {
    return this.#file;
  }

  load(path: string): void {
    this.#namespace = loadNamespaceOrExplain(this.#file = path);
  }

  reloadOriginal(): void {
    this.#namespace = loadNamespaceOrExplain(this.originalFile);
  }

  /** Takes the names that an agent brings along. */
  add(leaves: readonly Leaf[]): void {
    if (leaves.length > 0) this.#namespace = this.#namespace.with(leaves);
  }

  /** As `add`, for the agent that is being opened, whose flaws replace those of the one before. */
  addOfAgent(leaves: readonly Leaf[], flaws: readonly NamespaceFlaw[]): void {
    const others = this.#namespace.flaws.filter((flaw: NamespaceFlaw): boolean => !this.#agentsFlaws.includes(flaw));
    if (leaves.length + flaws.length + this.#agentsFlaws.length === 0) return;
    this.#agentsFlaws = flaws;
    this.#namespace = this.#namespace.with(leaves, [...others, ...flaws]);
  }

  noteTyped(pmid: number, name: string): void {
    // Clearing the map is slow, and nearly every name is one that `bestOf` gives anyway.
    if (name !== this.bestOf(pmid)) this.#typed.set(pmid, name);
  }

  forgetTyped(): void {
    if (this.#typed.size > 0) this.#typed.clear();
  }

  /** What the namespace or the derived metrics call a PMID. */
  definedFor(pmid: number): readonly string[] {
    const derivedName = isDerived(pmid) ? this.derived.nameOf(pmid) : undefined;
    return derivedName === undefined ? this.#namespace.namesOf(pmid) : [derivedName];
  }

  /** All that a PMID is called. */
  of(pmid: number): readonly string[] {
    const known = this.definedFor(pmid);
    return known.length === 0 && this.#typed.has(pmid) ? [this.#typed.get(pmid)!] : known;
  }

  /** The name that the user gave, or else the first. */
  bestOf(pmid: number): string | undefined {
    return this.#typed.get(pmid) ?? this.definedFor(pmid)[0];
  }
}
