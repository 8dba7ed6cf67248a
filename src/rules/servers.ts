// Judges an agent's values by what has happened to its server so far. A scenario that is too short to tell breaks no rule.
import { Semantics } from "../codec/constants.ts";
import type { Value, ValueSet } from "../codec/pdu.ts";
import { type AgentModel, metricOf } from "../harness/agent_model.ts";
import type { AgentRun } from "../harness/agent_run.ts";
import type { Judge } from "../harness/player.ts";
import { type FeedStep, isFeed, type Step } from "../harness/scenario.ts";
import type { ServerStudy } from "../harness/servers/server_study.ts";
import { type Values, valuesIn } from "../harness/servers/values.ts";
import type { Symptom } from "../harness/symptoms/symptom.ts";
import type { Damage, DamageKind } from "../inputs/damage/damage.ts";
import { quote } from "../output/escape.ts";
import { sleep } from "../system/descriptors.ts";

/** An agent may retry only now and then, and back off for long. */
export const LONG_ENOUGH = { fetches: 20, seconds: 7200 };
/** Connections beyond `factor` times the healthy number: enough for a loop within one fetch, or for a closer look. */
const SUSPICIOUS = { factor: 4, inFetch: 300, atAll: 5, looks: 2 };
/** A timer that catches up with the moved clock is over by then. */
const LOOP_LOOKS = { count: 5, milliseconds: 200, connections: 21 };
const OUTAGES: readonly DamageKind[] = ["refused", "closed", "reset"];
const BAD_REPLIES: readonly DamageKind[] = ["cutReply", "errorStatus", "errorReply", "htmlPage"];

interface Difference {
  pmid: number;
  usual: Value;
  /** Left out, there is none. */
  value?: Value;
}

function shown(value: Value): string {
  return typeof value === "string" ? quote(value) : String(value);
}

class ServerJudge {
  /** Of the last fetch before any damage. */
  #usual: Values | undefined;
  readonly #damages: Damage[] = [];
  #current: FeedStep | undefined;
  /** Since the last feed. */
  #since = { fetches: 0, seconds: 0 };
  /** The PMIDs that have had a value in the later fetches since then. */
  #valuedLately = new Set<number>();
  #stepsSeen = 0;
  #connections: number | undefined;
  #looksLeft = SUSPICIOUS.looks;

  constructor(
    private readonly run: AgentRun,
    private readonly model: AgentModel,
    private readonly studies: ReadonlyMap<string, ServerStudy>,
  ) {
    for (const step of run.scenario.start) this.#follow(step);
  }

  #follow(step: Step): void {
    if (step.kind === "wait" && "seconds" in step) this.#since.seconds += step.seconds;
    if (!isFeed(step)) return;
    if (step.damage.kind !== "intact") this.#damages.push(step.damage);
    this.#current = step;
    this.#since = { fetches: 0, seconds: 0 };
    this.#valuedLately = new Set();
  }

  #symptom(rule: string, pmid: number, seen: string, isDoubtful?: boolean): Symptom {
    const severity = isDoubtful ? "warning" : undefined;
    const cause = `${rule} ${this.#current!.input.name} ${severity}`;
    return { rule, pmid, severity, cause, seen: `${metricOf(this.model, pmid).name} ${seen}` };
  }

  #differences(values: Values, asked: number[], { stable, independent }: ServerStudy): Difference[] {
    return asked.filter((pmid): boolean => stable.has(pmid) && !independent.has(pmid)).flatMap((pmid: number) =>
      [...this.#usual?.get(pmid) ?? []].map(([inst, usual]): Difference => ({
        pmid,
        usual,
        value: values.get(pmid)?.get(inst),
      }))
    ).filter(({ usual, value }): boolean => !Object.is(usual, value));
  }

  #judgeSplit(differences: Difference[], damage: Damage): Symptom | undefined {
    // An agent may ask in one fetch, and read in the next.
    const found = differences.find(({ value }): boolean => value !== undefined) ??
      (this.#since.fetches > 1 ? differences[0] : undefined);
    if (!found) return undefined;
    const { pmid, usual, value } = found;
    const seen = `${value === undefined ? "had no value" : `was ${shown(value)}`}, and ${
      shown(usual)
    } with the whole reply`;
    return this.#symptom("split-reply", pmid, seen, damage.isDoubtful);
  }

  /** What the agent also gives while the server is down is its way to say that it has no value. */
  #judgeBadReply(
    differences: Difference[],
    damage: Damage,
    { whileDown, refreshed }: ServerStudy,
  ): Symptom | undefined {
    const isWrong = ({ pmid, value }: Difference): boolean =>
      refreshed.has(pmid) && value !== undefined && typeof value !== "string" &&
      !whileDown.get(pmid)?.values().some((each) => Object.is(each, value));
    const rank = ({ usual }: Difference): number => Number(usual);
    const wrong = differences.filter(isWrong).sort((a, b): number => rank(b) - rank(a) || b.pmid - a.pmid);
    const found = wrong.find(({ value }): boolean => Number(value) !== 0) ?? wrong[0];
    if (!found) return undefined;
    const { pmid, usual, value } = found;
    const seen = `was ${shown(value!)}, and ${shown(usual)} with the usual reply`;
    return this.#symptom("wrong-number", pmid, seen, damage.isDoubtful);
  }

  get #lapse(): string {
    return `${this.#since.fetches} fetches over ${Math.floor(this.#since.seconds / 3600)} hours`;
  }

  #judgeStaleness(values: Values, { refreshed }: ServerStudy): Symptom | undefined {
    for (const [pmid, instances] of values) {
      const mayStay = !refreshed.has(pmid) || this.model.described.get(pmid)?.desc.semantics === Semantics.DISCRETE;
      const isOld = ([inst, value]: [number, Value]): boolean =>
        typeof value !== "string" && Number(value) > 1 && this.#usual?.get(pmid)?.get(inst) === value;
      const [, old] = mayStay ? [] : instances.entries().find(isOld) ?? [];
      if (old !== undefined) return this.#symptom("stale-values", pmid, `was still ${shown(old)} after ${this.#lapse}`);
    }
  }

  #judgeRecovery(asked: number[], { dependent, stable, lasting }: ServerStudy): Symptom | undefined {
    const had = (pmid: number): boolean =>
      this.#usual ? this.#usual.has(pmid) : dependent.has(pmid) && stable.has(pmid);
    const lost = asked.find((pmid: number): boolean => had(pmid) && lasting.has(pmid) && !this.#valuedLately.has(pmid));
    if (lost === undefined) return undefined;
    return this.#symptom(
      "no-recovery",
      lost,
      `had no value in ${this.#lapse}, though the server was back`,
      !this.#usual,
    );
  }

  /** In real time, with nothing asked. */
  #keepsConnecting(count: () => number): boolean {
    for (let look = 0, last = count(); look < LOOP_LOOKS.count; look++) {
      sleep(LOOP_LOOKS.milliseconds);
      const before = last;
      last = count();
      if (last - before < LOOP_LOOKS.connections) return false;
    }
    return true;
  }

  #judgeConnections(address: string, hasWaited: boolean, { connections: usual }: ServerStudy): Symptom | undefined {
    const count = (): number => this.run.inputs!.network!.connectionsTo(address);
    const extra = count() - (this.#connections ?? Infinity) - SUSPICIOUS.factor * usual;
    const isDown = OUTAGES.includes(this.#current!.damage.kind) && this.#looksLeft > 0;
    const isInFetch = isDown && !hasWaited && extra > SUSPICIOUS.inFetch;
    const isWorthLook = isDown && !isInFetch && extra > SUSPICIOUS.atAll;
    const isLoop = isInFetch || (isWorthLook && this.#keepsConnecting(count));
    this.#looksLeft = isLoop ? 0 : this.#looksLeft - Number(isWorthLook);
    this.#connections = count();
    const seen = `it tried to connect ${
      isInFetch ? "hundreds of times" : "over a hundred times a second, with nothing asked"
    }`;
    return isLoop ? { rule: "reconnect-loop", seen, cause: `reconnect-loop ${address}` } : undefined;
  }

  #judgeValues(values: Values, asked: number[], study: ServerStudy): Symptom | undefined {
    const { damage } = this.#current!;
    const areAll = (kinds: readonly DamageKind[]): boolean => this.#damages.every(({ kind }) => kinds.includes(kind));
    const isLate = this.#since.fetches >= LONG_ENOUGH.fetches && this.#since.seconds >= LONG_ENOUGH.seconds;
    if (damage.kind === "split" && areAll(["split"])) {
      return this.#judgeSplit(this.#differences(values, asked, study), damage);
    }
    if (BAD_REPLIES.includes(damage.kind) && !damage.isUnseen && areAll(BAD_REPLIES)) {
      return this.#judgeBadReply(this.#differences(values, asked, study), damage, study);
    }
    if (!isLate || !this.#damages.every(({ supply }): boolean => supply !== undefined)) return undefined;
    if (damage.kind === "refused") return this.#judgeStaleness(values, study);
    return damage.kind === "intact" || damage.kind === "restarted" ? this.#judgeRecovery(asked, study) : undefined;
  }

  judgeFetch(asked: number[], sets: ValueSet[] | undefined): Symptom[] {
    const steps = this.run.scenario.steps.slice(this.#stepsSeen);
    this.#stepsSeen += steps.length;
    for (const step of steps) this.#follow(step);
    const { input } = this.#current ?? {};
    const study = input?.kind === "server" && !input.reply ? this.studies.get(input.name) : undefined;
    if (!study) return [];
    const values = valuesIn(sets, this.model);
    const hasWaited = steps.some((step): boolean => "seconds" in step && step.seconds > 0);
    if (++this.#since.fetches > LONG_ENOUGH.fetches / 2) {
      for (const pmid of values.keys()) this.#valuedLately.add(pmid);
    }
    if (this.#damages.length === 0) this.#usual = values;
    const loop = this.#judgeConnections(input!.name, hasWaited, study);
    return [loop, this.#damages.length > 0 ? this.#judgeValues(values, asked, study) : undefined].filter((each) =>
      each !== undefined
    );
  }
}

/** `studies` are by address. */
export function serverJudge(run: AgentRun, model: AgentModel, studies: ReadonlyMap<string, ServerStudy>): Judge {
  const judge = new ServerJudge(run, model, studies);
  return (request, { answer }): Symptom[] => {
    const { call } = request;
    if (call.method !== "fetch" || studies.size === 0) return [];
    return judge.judgeFetch(call.pmids, answer as ValueSet[] | undefined).map((symptom) => ({ ...symptom, request }));
  };
}
