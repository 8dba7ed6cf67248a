// Metric names and their identifiers.
import { isDynamicRoot, isWithin } from "../codec/identifiers.ts";
import type { NamespaceFlaw } from "./flaws.ts";

export interface Leaf {
  name: string;
  pmid: number;
}

const NO_NAMES: readonly string[] = [];

export class Namespace {
  /** In the order of a depth-first walk. */
  readonly #leaves: Map<string, number>;
  #names: Map<number, string[]> | undefined;
  #children: Map<string, Set<string>> | undefined;

  constructor(
    leaves: Map<string, number> = new Map(),
    private readonly emptyBranches: readonly string[] = [],
    /** What libpcp would refuse in the files that it came from. */
    readonly flaws: readonly NamespaceFlaw[] = [],
  ) {
    this.#leaves = leaves;
  }

  /** A copy with `added`, which replace the leaves that have their names or PMIDs, or are in their way. */
  with(added: readonly Leaf[], flaws: readonly NamespaceFlaw[] = this.flaws): Namespace {
    const topOf = (name: string): string => name.split(".", 1)[0];
    const tops = new Set(added.map((leaf: Leaf): string => topOf(leaf.name)));
    const additions = new Namespace(mapOf(added));
    const clashes = ({ name, pmid }: Leaf): boolean =>
      (!isDynamicRoot(pmid) && additions.namesOf(pmid).length > 0) ||
      tops.has(topOf(name)) &&
        (additions.pmidOf(name) !== undefined || additions.isBranch(name) || additions.#leafAbove(name) !== undefined);
    return new Namespace(
      mapOf([...this.leaves().filter((leaf: Leaf): boolean => !clashes(leaf)), ...added]),
      this.emptyBranches,
      flaws,
    );
  }

  #leafAbove(name: string): number | undefined {
    for (let dot = name.indexOf("."); dot >= 0; dot = name.indexOf(".", dot + 1)) {
      const pmid = this.#leaves.get(name.slice(0, dot));
      if (pmid !== undefined) return pmid;
    }
    return undefined;
  }

  /** For a name inside a dynamic subtree, the subtree's own PMID. */
  pmidOf(name: string): number | undefined {
    const pmid = this.#leaves.get(name);
    if (pmid !== undefined) return pmid;
    const above = this.#leafAbove(name);
    return above !== undefined && isDynamicRoot(above) ? above : undefined;
  }

  /** The last one defined comes first, as in PCP. */
  namesOf(pmid: number): readonly string[] {
    if (!this.#names) {
      const names = this.#names = new Map<number, string[]>();
      this.#leaves.forEach((pmid: number, name: string): void => {
        if (names.has(pmid)) names.get(pmid)!.push(name);
        else names.set(pmid, [name]);
      });
      names.forEach((list: string[]): string[] => list.reverse());
    }
    return this.#names.get(pmid) ?? NO_NAMES;
  }

  leaves(subtree: string = ""): Leaf[] {
    const found: Leaf[] = [];
    for (const [name, pmid] of this.#leaves) if (isWithin(name, subtree)) found.push({ name, pmid });
    return found;
  }

  isBranch(name: string): boolean {
    return this.#branches().has(name);
  }

  /** The full names directly below a branch; "" is the root. */
  childrenOf(branch: string): string[] {
    return [...this.#branches().get(branch) ?? []];
  }

  #branches(): Map<string, Set<string>> {
    if (this.#children) return this.#children;
    const children = this.#children = new Map(this.emptyBranches.map((name: string) => [name, new Set<string>()]));
    for (let name of [...this.#leaves.keys(), ...this.emptyBranches]) {
      while (name !== "") {
        const parent = name.slice(0, Math.max(0, name.lastIndexOf(".")));
        const siblings = children.get(parent);
        if (siblings?.has(name)) break;
        children.set(parent, (siblings ?? new Set<string>()).add(name));
        name = parent;
      }
    }
    return children;
  }
}

function mapOf(leaves: readonly Leaf[]): Map<string, number> {
  return new Map(leaves.map(({ name, pmid }: Leaf): [string, number] => [name, pmid]));
}
