// Descriptors and values as they stand in JSON records.
import { AgentError } from "../agent/agent.ts";
import { NO_INDOM, NO_INSTANCE, semanticsName, typeName, ValueType } from "../codec/constants.ts";
import { errorName, formatError, formatIndom, formatPmid, formatUnits } from "../codec/format.ts";
import type { Desc, EventRecord, InstanceValue, Value, ValueSet } from "../codec/pdu.ts";
import { valueAs } from "../codec/values.ts";
import type { Connection } from "../connection/connection.ts";
import { AgentFailure } from "../connection/failure.ts";
import type { Result } from "./command.ts";
import type { Session } from "./session.ts";

/** For what is only nice to know: a refusal, or a gap in a recording, gives nothing. */
export function ifAvailable<Answer>(question: () => Answer): Answer | undefined {
  try {
    return question();
  } catch (error) {
    if (error instanceof AgentError || (error instanceof AgentFailure && error.kind === "not-recorded")) {
      return undefined;
    }
    throw error;
  }
}

/** Lists the instance domain once, and asks singly only for the instances that the listing lacks. */
export function instanceNamer(agent: Connection, indom: number): (inst: number) => string | undefined {
  let names: Map<number, string | undefined> | undefined;
  return (inst: number): string | undefined => {
    if (indom === NO_INDOM) return undefined;
    names ??= new Map(ifAvailable(() => agent.instance(indom))?.map(({ inst, name }) => [inst, name]));
    if (!names.has(inst)) names.set(inst, ifAvailable(() => agent.instance(indom, inst))?.[0]?.name);
    return names.get(inst);
  };
}

export function agentRecord({ info, target, transport }: Connection): Result {
  return { ...info, transport: target.kind, pid: transport.pid };
}

export function metricRecord(pmid: number, { namespace, typedNames }: Session): Result {
  return { name: typedNames.get(pmid) ?? namespace.namesOf(pmid)[0] ?? null, pmid: formatPmid(pmid) };
}

export function descRecord({ type, indom, semantics, units }: Desc): Result {
  return {
    type: typeName(type),
    indom: indom === NO_INDOM ? null : formatIndom(indom),
    semantics: semanticsName(semantics),
    units: formatUnits(units),
  };
}

export function errorRecord(code: number): Result {
  return { error: formatError(code), errorCode: code, errorName: errorName(code) || undefined };
}

function eventRecord({ parameters, ...event }: EventRecord, session: Session): Result {
  return {
    ...event,
    parameters: parameters.map(({ pmid, type, value }): Result => ({
      name: session.namespace.namesOf(pmid)[0] ?? null,
      pmid: formatPmid(pmid),
      type: typeName(type),
      value,
    })),
  };
}

export function valueRecord(value: InstanceValue, desc: Desc | undefined, session: Session): Value | Result[] {
  const typed = valueAs(desc?.type ?? ValueType.I32, value);
  return Array.isArray(typed) ? typed.map((event: EventRecord): Result => eventRecord(event, session)) : typed;
}

export function valueSetRecord(
  { pmid, error, values }: ValueSet,
  desc: Desc | undefined,
  nameOf: ((inst: number) => string | undefined) | undefined,
  session: Session,
): Result {
  return {
    ...metricRecord(pmid, session),
    ...desc && descRecord(desc),
    ...error !== undefined && errorRecord(error),
    values: values.map((value: InstanceValue): Result => ({
      inst: value.inst === NO_INSTANCE ? null : value.inst,
      name: nameOf?.(value.inst),
      value: valueRecord(value, desc, session),
    })),
  };
}
