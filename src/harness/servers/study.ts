// Finds out whether a recording can stand in for an agent's servers, and which metrics depend on each.
import { Semantics } from "../../codec/constants.ts";
import type { Input } from "../../inputs/input.ts";
import { REFUSAL, serverDamage } from "../../inputs/server/damage.ts";
import type { Octets } from "../../inputs/server/octets.ts";
import type { RecordedServer } from "../../inputs/server/recording.ts";
import { framed, repliesOf } from "../../inputs/server/reply.ts";
import { type FeedStep, feedStep } from "../scenario.ts";
import { RecordedCopies, type StudyBasis } from "./recorded_copies.ts";
import { ReplayTrial } from "./replay_trial.ts";
import type { ServerStudy } from "./server_study.ts";
import { areAlike, type Values } from "./values.ts";

const STUDIED_SERVERS = 8;
/** The whole part of a number that stands alone, and is not 0 or 1. */
const NUMBER = /(?<![\w.-])(?:[2-9]|[1-9]\d{1,18})(?=\.\d+(?![\w.])|[^\w.-]|$)/g;

/** Each is one less, so that a highest value that the agent keeps does not follow. */
function otherNumbers(server: RecordedServer): FeedStep[] {
  return (server.obstacle ? [] : repliesOf(server)).flatMap(({ text, framing, filter }): FeedStep[] => {
    const input: Input = { kind: "server", name: server.address, reply: { filter, framing } };
    const other: Octets | undefined = text?.replace(NUMBER, (digits: string): string => String(BigInt(digits) - 1n));
    return other ? [feedStep(input, serverDamage("number", framed(other, framing), filter))] : [];
  });
}

/** With `start` from the start, and with `steps` after a healthy round. */
function valuesUnder(copies: RecordedCopies, period: number, start: FeedStep[], steps: FeedStep[]): Values | undefined {
  using run = copies.start(start);
  copies.round(run, period);
  for (const step of run?.isOver === false ? steps : []) run!.feed(step);
  copies.round(run, period);
  return copies.round(run, period);
}

/** It takes three copies. */
function findDependents(
  server: RecordedServer,
  copies: RecordedCopies,
  { period, studies, values }: ReplayTrial,
): void {
  const study = studies.get(server.address)!;
  const refusal = [feedStep({ kind: "server", name: server.address }, REFUSAL)];
  const changes = otherNumbers(server);
  const changed = changes.length > 0 ? valuesUnder(copies, period, [], changes) : undefined;
  const neverUp = valuesUnder(copies, period, refusal, []);
  const down = valuesUnder(copies, period, [], refusal);
  const usual = values.at(-1)!;
  study.isOptional = neverUp !== undefined;
  study.whileDown = down ?? new Map();
  for (const { pmid, desc } of copies.basis.metrics.filter(({ pmid }): boolean => usual.has(pmid))) {
    const isStable = !server.obstacle && values.every((each): boolean => areAlike(each.get(pmid), usual.get(pmid)));
    const differs = (other?: Values): boolean =>
      other !== undefined && (isStable ? !areAlike(other.get(pmid), usual.get(pmid)) : !other.has(pmid));
    const isRefreshed = server.obstacle
      ? desc.semantics === Semantics.COUNTER && differs(neverUp)
      : changed?.has(pmid) && differs(changed);
    if (isStable) study.stable.add(pmid);
    if (isRefreshed) study.refreshed.add(pmid);
    // An agent that does not survive without the server has no value without it.
    if ([changed, neverUp, down].some(differs) || !(neverUp || down)) study.dependent.add(pmid);
    else if (isStable && neverUp) study.independent.add(pmid);
  }
}

/** By address. It marks in the recording the servers that cannot be replayed, to which copies then really talk. */
export function studyServers(basis: StudyBasis, findsDependents: boolean): Map<string, ServerStudy> {
  const reached = basis.recording.servers.filter(({ error }): boolean => !error);
  if (reached.length === 0) return new Map();
  while (true) {
    using copies = new RecordedCopies(basis);
    const trial = new ReplayTrial(copies);
    const failed = trial.run();
    for (const server of failed) server.obstacle = "unrepeatable";
    if (failed.length > 0) continue;
    for (const server of findsDependents ? reached.slice(0, STUDIED_SERVERS) : []) {
      if (basis.hasTime() || server.obstacle) findDependents(server, copies, trial);
    }
    return trial.studies;
  }
}
