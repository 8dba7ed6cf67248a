import { decode } from "../../codec/codec.ts";
import { INTEGER_RANGES, NO_INSTANCE, TYPE_NAMES, ValueType } from "../../codec/constants.ts";
import { formatError, formatPmid, formatValues } from "../../codec/format.ts";
import type { Desc, InstanceValue, Pdu, Value, ValueSet } from "../../codec/pdu.ts";
import type { Arguments } from "../../language/arguments.ts";
import { quoteName, quoteText } from "../../language/quoting.ts";
import type { Output } from "../../output/output.ts";
import { CommandError } from "../../session/errors.ts";
import type { Session } from "../../session/session.ts";
import { SystemError } from "../../system/descriptors.ts";
import { parseReal } from "../../system/libc.ts";
import { Errno } from "../../system/native.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";
import { metricOperand } from "../shared/operands.ts";
import { metricRecord, valueRecord } from "../shared/records.ts";
import { printResult, supportingDesc } from "./result_dump.ts";

function pcpTypeName(type: number): string {
  if (type === ValueType.NOT_SUPPORTED) return "NO_SUPPORT";
  return TYPE_NAMES[type]?.toUpperCase() ?? `Illegal type=${type}`;
}

function parseInteger(text: string, type: number): bigint {
  const [digits, sign] = /^\s*([-+]?)\d+/.exec(text) ?? [];
  if (digits === undefined) throw new SystemError(Errno.EINVAL);
  const value = BigInt(digits.trim());
  const [lowest, highest] = INTEGER_RANGES[type];
  const isSigned = lowest < 0n;
  // The C tool notices only what overflows strtol or strtoul, and cuts the rest down to size.
  const [, widest] = INTEGER_RANGES[isSigned ? ValueType.I64 : ValueType.U64];
  if ((sign === "-" ? -value - BigInt(isSigned) : value) > widest) throw new SystemError(Errno.ERANGE);
  if (digits !== text) throw new SystemError(Errno.EINVAL);
  if (value >= lowest && value <= highest) return value;
  throw new CommandError(
    `Error: Value "${text}" is out of range for PM_TYPE_${pcpTypeName(type)} (${lowest} to ${highest})`,
  );
}

function parseValue(text: string, type: number): Value {
  try {
    if (type === ValueType.STRING) return text;
    if (type in INTEGER_RANGES) return parseInteger(text, type);
    if (type === ValueType.FLOAT || type === ValueType.DOUBLE) {
      return parseReal(text, type === ValueType.FLOAT ? "float" : "double");
    }
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    if (error.code !== Errno.EINVAL) throw new CommandError(`Error: Decoding value: ${error.message}`);
    throw new CommandError(`Error: Value "${text}" is incompatible with metric type (PM_TYPE_${pcpTypeName(type)})`);
  }
  throw new CommandError(`Error: dbpmda does not support storing into ${pcpTypeName(type)} metrics`);
}

interface Stored {
  pmid: number;
  desc: Desc;
  value: Value;
  previous: InstanceValue[];
}

function narrateChanges(pmid: number, old: ValueSet, values: InstanceValue[], type: number, out: Output): void {
  const [shown] = formatValues(values.slice(0, 1), type);
  formatValues(old.values, type, old.format).forEach((before: string, index: number): void => {
    out.narrate(`${formatPmid(pmid)}${values.length > 1 ? ` [${index}]` : ""}: ${before} -> ${shown}`);
  });
}

function store(pmid: number, text: string, session: Session): Stored {
  const { agent, out, settings } = session;
  const connection = agent.require();
  const dotted = formatPmid(pmid);
  out.narrate(`PMID: ${dotted}\nGetting description...`);
  const desc = supportingDesc(pmid, session);
  const { type } = desc;
  if (!agent.isProfileSent) out.narrate("Sending Profile...");
  agent.sendProfile();
  out.narrate("Getting Result Structure...");
  const fetched = connection.fetchRaw([desc.pmid]);
  if (settings.isDebugging("fetch")) printResult({ ...fetched, descs: connection.isDso ? [desc] : undefined }, session);
  const value = parseValue(text, type);
  const [old] = (decode(fetched.bytes) as Pdu<"result">).sets;
  if (old?.error) throw new CommandError(`Error: ${dotted}: ${formatError(old.error)}`);
  if (!old?.values.length) throw new CommandError(`Error: ${dotted} not available!`);
  const values = old.values.map(({ inst }): InstanceValue => ({ inst, type, value }));
  narrateChanges(pmid, old, values, type, out);
  if (!connection.isDso) out.narrate("Sending Result...");
  connection.store([{ pmid: old.pmid, values }]);
  return { pmid, desc, value, previous: old.values };
}

function storeRecord({ pmid, desc, value, previous }: Stored, session: Session): Fields {
  return {
    ...metricRecord(pmid, session),
    value: desc.type <= ValueType.U32 ? Number(value) : value,
    previous: previous.map((each: InstanceValue): Fields => ({
      inst: each.inst === NO_INSTANCE ? null : each.inst,
      value: valueRecord(each, desc, session),
    })),
  };
}

function readStore(args: Arguments, session: Session): [number, string] {
  const pmid = metricOperand(args, session);
  const withQuotes = (rest: string): string[] => {
    const value = rest.replace(/(^|\s)#.*/, "").replace(/^=\s*/, "").trim();
    if (value === "" || /^["']/.test(value)) return [];
    const name = session.names.bestOf(pmid);
    return [`The value needs quotes: \`store ${name ? quoteName(name) : formatPmid(pmid)} ${quoteText(value)}\``];
  };
  return [pmid, args.withHints(() => args.require("string"), withQuotes)];
}

export const STORE_COMMAND: Command = defineCommand({
  name: "store",
  summary: "Store a value in a metric",
  usage: ['store metric "value"'],
  help: [
    "Stores a value in every instance of the metric that the profile allows. The value is quoted, whatever its " +
    "type. Aggregates and event records cannot be stored.",
  ],
  examples: ['store simple.numfetch "42"'],
  completion: ["<metric>"],
  isRequest: true,
  read: readStore,
  run: ([pmid, text], session): Stored => store(pmid, text, session),
  json: storeRecord,
});
