// Makes a script that fails as small as it can be: the fewest requests, and the least damage.
import { fetchRequest, type Named, type Request, WHOLE_PROFILE } from "../check/requests.ts";
import { formatPmid } from "../codec/format.ts";
import type { Anatomy, Briefing } from "./briefing.ts";
import { type Damage, isDamaged, mended, type Row } from "./damage/damage.ts";
import { damageOf, feedsOf, isFeed, isLegal, isRequest, type Move, type Script } from "./script.ts";
import { fewest, lowest } from "./smallest.ts";

class Shrinker {
  constructor(
    public script: Script,
    private readonly anatomy: Anatomy,
    private readonly fails: (script: Script) => boolean,
  ) {}

  #adopt(change: Partial<Script>): boolean {
    const script = { ...this.script, ...change };
    if (!isLegal(script) || !this.fails(script)) return false;
    this.script = script;
    return true;
  }

  #replacing(old: Move, replacement: Move): Partial<Script> {
    const { start, moves } = this.script;
    const replaced = <Each extends Move | undefined>(move: Each): Each => move === old ? replacement as Each : move;
    return { start: replaced(start), moves: moves.map(replaced) };
  }

  /** Gives what changes `move` wherever it stands, if the script then still fails. */
  #changer<Changed extends Move>(move: Changed): { current: Changed; to(change: Partial<Changed>): boolean } {
    const changer = {
      current: move,
      to: (change: Partial<Changed>): boolean => {
        const next = { ...changer.current, ...change };
        if (!this.#adopt(this.#replacing(changer.current, next))) return false;
        changer.current = next;
        return true;
      },
    };
    return changer;
  }

  /** Most faults need only the last request, and at most the last damage from the start. */
  tryShortCuts(): void {
    const damage = damageOf(this.script);
    const last = this.script.moves.filter(isRequest).slice(-1);
    if (this.#adopt({ start: undefined, moves: last }) || !damage) return;
    if (this.script.moves.length > last.length) this.#adopt({ start: damage, moves: last });
  }

  dropAttributes(): void {
    this.#adopt({ isAnonymous: true });
  }

  dropMoves(): void {
    fewest(this.script.moves, (moves: Move[]): boolean => this.#adopt({ moves }));
    const [first, ...rest] = this.script.moves;
    if (first && isFeed(first)) this.#adopt({ start: first, moves: rest });
    if (this.script.start) this.#adopt({ start: undefined });
  }

  simplifyRequest(request: Request): void {
    const changer = this.#changer(request);
    if (request.kind === "fetch" && request.pmids!.length > 1) {
      const named = (pmid: number): Named => this.anatomy.metrics.get(pmid) ?? { name: formatPmid(pmid), pmid };
      const fails = (pmids: number[]) =>
        pmids.length > 0 && changer.to(fetchRequest(pmids.map(named), request.profile));
      fewest(request.pmids!, fails);
    }
    if (request.profile && request.profile !== WHOLE_PROFILE) changer.to({ profile: WHOLE_PROFILE });
    if (request.client && request.kind !== "close" && changer.to({ client: 0, attributes: undefined })) return;
    if (request.attributes) fewest(request.attributes, (attributes): boolean => changer.to({ attributes }));
  }

  lessenDamage(damage: Damage): void {
    const changer = this.#changer(damage);
    const harmed = damage.rows.filter(isDamaged);
    if (harmed.length > 1) {
      fewest(harmed, (kept: Row[]): boolean => kept.length > 0 && changer.to(mended(damage, kept)));
    }
    lowest(damage.size, (size: number): boolean => changer.to({ size }));
    const { script } = this;
    const { rows } = changer.current;
    fewest(rows.filter((row: Row): boolean => !isDamaged(row)), (kept: Row[]): boolean => {
      const isKept = new Set(kept);
      return changer.to({ rows: rows.filter((row: Row): boolean => isDamaged(row) || isKept.has(row)) });
    });
    // The loss of the other rows must not become the damage.
    const { current } = changer;
    if (harmed.length > 0 && this.script !== script && changer.to(mended(current))) this.script = script;
  }
}

/** `fails` plays a script on a fresh copy, and gives false once time is up. */
export function shrink(script: Script, { anatomy, attributes }: Briefing, fails: (script: Script) => boolean): Script {
  const shrinker = new Shrinker(script, anatomy, fails);
  shrinker.tryShortCuts();
  if (attributes.length > 0) shrinker.dropAttributes();
  shrinker.dropMoves();
  for (const request of new Set(shrinker.script.moves.filter(isRequest))) shrinker.simplifyRequest(request);
  if (shrinker.script.moves.length > 1) shrinker.dropMoves();
  for (const damage of new Set(feedsOf(shrinker.script).reverse())) shrinker.lessenDamage(damage);
  return shrinker.script;
}
