// Descriptors and values as they stand in JSON records.
import { NO_INDOM, NO_INSTANCE, semanticsName, typeName, ValueType } from "../../codec/constants.ts";
import { errorName, formatError, formatIndom, formatPmid, formatUnits } from "../../codec/format.ts";
import type { Desc, EventRecord, InstanceValue, Label, Profile, Value, ValueSet } from "../../codec/pdu.ts";
import { valueAs } from "../../codec/values.ts";
import type { Connection } from "../../connection/connection.ts";
import type { Session } from "../../session/session.ts";
import type { Fields } from "../command.ts";
import type { InstanceNames } from "./instance_names.ts";

export function agentRecord({ info, target, transport }: Connection): Fields {
  const { name, dsoInterface, version, domain } = info;
  return { name, dsoInterface, version, domain, transport: target.kind, pid: transport.pid };
}

export function metricRecord(pmid: number, { names }: Session): Fields {
  return { name: names.bestOf(pmid) ?? null, pmid: formatPmid(pmid) };
}

export function descRecord({ type, indom, semantics, units }: Desc): Fields {
  return {
    type: typeName(type),
    indom: indom === NO_INDOM ? null : formatIndom(indom),
    semantics: semanticsName(semantics),
    units: formatUnits(units),
  };
}

export function errorRecord(code: number): Fields {
  return { error: formatError(code), errorCode: code, errorName: errorName(code) || undefined };
}

function eventRecord({ parameters, ...event }: EventRecord, session: Session): Fields {
  return {
    ...event,
    parameters: parameters.map(({ pmid, type, value }): Fields => ({
      name: session.names.namespace.namesOf(pmid)[0] ?? null,
      pmid: formatPmid(pmid),
      type: typeName(type),
      value,
    })),
  };
}

export function valueRecord(value: InstanceValue, desc: Desc | undefined, session: Session): Value | Fields[] {
  const typed = valueAs(desc?.type ?? ValueType.I32, value);
  return Array.isArray(typed) ? typed.map((event: EventRecord): Fields => eventRecord(event, session)) : typed;
}

export function valueSetRecord(
  { pmid, error, values }: ValueSet,
  desc: Desc | undefined,
  names: InstanceNames | undefined,
  session: Session,
): Fields {
  return {
    ...metricRecord(pmid, session),
    ...desc && descRecord(desc),
    ...error !== undefined && errorRecord(error),
    values: values.map((value: InstanceValue): Fields => ({
      inst: value.inst === NO_INSTANCE ? null : value.inst,
      name: desc && names?.nameOf(desc.indom, value.inst),
      value: valueRecord(value, desc, session),
    })),
  };
}

/** An integer that a double cannot hold keeps its digits. */
function keepingDigits(_key: string, item: unknown, context?: { source?: string }): unknown {
  return Number.isInteger(item) && !Number.isSafeInteger(item) ? context?.source : item;
}

function labelValue(json: string): unknown {
  try {
    return JSON.parse(json, keepingDigits);
  } catch {
    return json;
  }
}

export function labelsRecord(labels: Label[]): Fields {
  return Object.fromEntries(labels.map(({ name, value }) => [name, labelValue(value)]));
}

export function profileRecord({ exclude, indoms }: Profile): Fields {
  return { exclude, indoms: indoms.map((entry): Fields => ({ ...entry, indom: formatIndom(entry.indom) })) };
}
