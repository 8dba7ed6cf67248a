// The metric and the instance that an `expect` is about.
import { AgentError, instanceNamed } from "../../agent/agent.ts";
import { ErrorCode, NO_INDOM } from "../../codec/constants.ts";
import type { Desc, InstanceValue } from "../../codec/pdu.ts";
import type { Arguments } from "../../language/arguments.ts";
import { numericPmid, takeAnyName } from "../../language/operands.ts";
import type { Session } from "../../session/session.ts";
import { pmidOfName } from "../shared/operands.ts";
import { Unjudgeable } from "./expectation.ts";

/** The script's name for a metric or an instance is not one that the agent has. */
export class UnknownName extends AgentError {}

export interface Subject {
  metric: string | number;
  instance?: string | number;
}

/** A number, a string, or any other text up to the bracket. */
function readInstance(args: Arguments): string | number | undefined {
  if (!args.match(/\[/y)) return undefined;
  const bare = args.isAtEscapedString() ? undefined : args.match(/[^\]"']+?(?=\s*\])/y)?.[0];
  const name = bare ?? args.require("string");
  if (!args.match(/\]/y)) args.failAtNext();
  return bare !== undefined && /^\d+$/.test(bare) ? Number(bare) : name;
}

export function readSubject(args: Arguments): Subject {
  return { metric: takeAnyName(args) ?? numericPmid(args), instance: readInstance(args) };
}

function pmidOf({ metric }: Subject, session: Session): number {
  session.agent.require();
  try {
    return typeof metric === "number" ? metric : pmidOfName(metric, session);
  } catch (error) {
    throw error instanceof AgentError ? new UnknownName(error.code) : error;
  }
}

/** From the listing, which a recording is likelier to hold than a lookup. */
function instanceNumber(indom: number, wanted: string | number, session: Session): number {
  const listed = session.agent.require().instance(indom);
  const found = typeof wanted === "number" ? listed.find(({ inst }) => inst === wanted) : instanceNamed(listed, wanted);
  if (!found) throw new UnknownName(ErrorCode.INST);
  return found.inst;
}

function descOf(subject: Subject, session: Session): Desc {
  const pmid = pmidOf(subject, session);
  const desc = session.agent.require().desc(pmid);
  if (subject.instance !== undefined && desc.indom === NO_INDOM) throw new Unjudgeable("the metric has no instances");
  return { ...desc, pmid };
}

function fetched(pmid: number, session: Session): InstanceValue[] | AgentError {
  session.agent.sendProfile();
  try {
    const set = session.agent.require().fetch([pmid]).find((set): boolean => set.pmid === pmid);
    if (!set) throw new Unjudgeable("the result lacks the metric");
    return set.error ? new AgentError(set.error) : set.values;
  } catch (error) {
    if (error instanceof AgentError) return error;
    throw error;
  }
}

/** Throws an AgentError for an error in place of values, too. An instance that does not exist comes before that. */
export function valuesOf(subject: Subject, session: Session): { desc: Desc; values: InstanceValue[] } {
  const desc = descOf(subject, session);
  const { instance } = subject;
  // Some agents list no instance until they have been fetched.
  const all = fetched(desc.pmid, session);
  if (all instanceof AgentError) {
    try {
      if (instance !== undefined) instanceNumber(desc.indom, instance, session);
    } catch (error) {
      if (error instanceof UnknownName || !(error instanceof AgentError)) throw error;
    }
    throw all;
  }
  if (instance === undefined) return { desc, values: all };
  const hasValue = all.some(({ inst }): boolean => inst === instance);
  const wanted = hasValue ? instance : instanceNumber(desc.indom, instance, session);
  return { desc, values: all.filter(({ inst }): boolean => inst === wanted) };
}

/** Throws if the subject has an instance that does not exist. */
export function existingDescOf(subject: Subject, session: Session): Desc {
  const desc = descOf(subject, session);
  if (subject.instance === undefined) return desc;
  fetched(desc.pmid, session);
  instanceNumber(desc.indom, subject.instance, session);
  return desc;
}
