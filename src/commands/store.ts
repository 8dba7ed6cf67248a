import { decode } from "../codec/codec.ts";
import { INTEGER_RANGES, TYPE_NAMES, ValueType } from "../codec/constants.ts";
import { formatError, formatPmid, formatValues } from "../codec/format.ts";
import type { InstanceValue, Pdu, Value } from "../codec/pdu.ts";
import type { Connection } from "../connection/connection.ts";
import { SystemError } from "../system/descriptors.ts";
import { parseReal } from "../system/libc.ts";
import { Errno } from "../system/native.ts";
import { type Command, CommandError, type Result } from "./command.ts";
import { printResult, supportingDesc } from "./fetch.ts";
import { metricOperand } from "./operands.ts";
import { metricRecord, valueRecord } from "./records.ts";
import type { Session } from "./session.ts";

function pcpTypeName(type: number): string {
  if (type === ValueType.NOT_SUPPORTED) return "NO_SUPPORT";
  return TYPE_NAMES[type]?.toUpperCase() ?? `Illegal type=${type}`;
}

function parseInteger(text: string, type: number): bigint {
  const [digits, sign] = /^\s*([-+]?)\d+/.exec(text) ?? [];
  if (digits === undefined) throw new SystemError(Errno.EINVAL);
  const value = BigInt(digits.trim()), [lowest, highest] = INTEGER_RANGES[type], isSigned = lowest < 0n;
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

function store(pmid: number, text: string, agent: Connection, session: Session): Result {
  const { out } = session, dotted = formatPmid(pmid);
  out.line(`PMID: ${dotted}\nGetting description...`);
  const desc = supportingDesc(pmid, session), { type } = desc;
  if (!session.isProfileSent) out.line("Sending Profile...");
  session.sendProfile();
  out.line("Getting Result Structure...");
  const fetched = agent.fetchRaw([desc.pmid]);
  if (session.supervisor.debugOptions.includes("fetch")) {
    printResult(fetched, agent.isDso ? [desc] : undefined, session);
  }
  const value = parseValue(text, type), [old] = (decode(fetched.bytes) as Pdu<"result">).sets;
  if (old?.error) throw new CommandError(`Error: ${dotted}: ${formatError(old.error)}`);
  if (!old?.values.length) throw new CommandError(`Error: ${dotted} not available!`);
  const values = old.values.map(({ inst }): InstanceValue => ({ inst, type, value }));
  const [shown] = formatValues(values.slice(0, 1), type);
  formatValues(old.values, type, old.format).forEach((before: string, index: number): void => {
    out.line(`${dotted}${values.length > 1 ? ` [${index}]` : ""}: ${before} -> ${shown}`);
  });
  if (!agent.isDso) out.line("Sending Result...");
  agent.store([{ pmid: old.pmid, values }]);
  const previous = old.values.map((each): Result => ({
    inst: each.inst === -1 ? null : each.inst,
    value: valueRecord(each, desc, session),
  }));
  return { ...metricRecord(pmid, session), value: type <= ValueType.U32 ? Number(value) : value, previous };
}

export const STORE_COMMAND: Command = {
  name: "store",
  usage: ['store metric "value"'],
  help: [
    "Stores a value in every instance of the metric that the profile allows. The value is quoted, whatever its " +
    "type. Aggregates and event records cannot be stored.",
  ],
  examples: ['store simple.numfetch "42"'],
  completion: ["<metric>"],
  run(args, session): Result {
    const pmid = metricOperand(args, session), text = args.require("string");
    args.end();
    return session.timed((agent: Connection): Result => store(pmid, text, agent, session));
  },
};
