// Text, exactly as PCP's tools print it.
import { bytesFrom, type ByteSource, viewOf } from "./bytes.ts";
import { encode, outline } from "./codec.ts";
import { NO_INDOM, NO_INSTANCE, ValueType } from "./constants.ts";
import { sharedCore } from "./core.ts";
import { writeBasicUnits, writeDesc, writeExtraUnits } from "./descs.ts";
import { type DumpMetric, type DumpOptions, dumpResult, DumpStyle } from "./dump.ts";
import { checking, HIGHEST_UINT, integer, isNumeric, object, within, word } from "./mistakes.ts";
import type { Desc, Instance, InstanceValue, Pdu, Units, Value } from "./pdu.ts";
import { exactBytes, RecordWriter } from "./record.ts";
import { bytesToText } from "./text.ts";
import { IN_BLOCK, usualFormat, writeValue } from "./values.ts";

const DAY_SECONDS = 86400;
const KEPT_PMID_TEXTS = 4096;
const record = new RecordWriter();
/** Every fetch prints its PMIDs, and a script asks for the same few. */
const pmidTexts = new Map<number, string>();

function text(length: number): string {
  return sharedCore().outputText(length);
}

function wordArgument(value: number, field: string): number {
  const isWord = typeof value === "number" && ((value | 0) === value || value >>> 0 === value);
  return isWord ? value : checking("format", (): number => word(value, field));
}

function loadRecord(units: Units): number {
  writeExtraUnits(record, units);
  return sharedCore().load(record.bytes, 0, record.length);
}

function bytesOfPdu(pdu: Pdu | ByteSource, field: string): Uint8Array {
  const isObject = typeof pdu === "object" && pdu !== null && "type" in pdu;
  return isObject ? encode(pdu) : bytesFrom(pdu, field, "format");
}

export function formatPmid(pmid: number): string {
  const known = pmidTexts.get(pmid);
  if (known !== undefined) return known;
  const made = text(sharedCore().exports.format_pmid(wordArgument(pmid, "pmid")));
  if (pmidTexts.size < KEPT_PMID_TEXTS) pmidTexts.set(pmid, made);
  return made;
}

export function formatIndom(indom: number): string {
  return text(sharedCore().exports.format_indom(wordArgument(indom, "indom")));
}

export function formatError(code: number): string {
  return text(sharedCore().exports.format_error(wordArgument(code, "code")));
}

/** Such as PM_ERR_PMID or ENOENT; "" for a code without a name. */
export function errorName(code: number): string {
  return text(sharedCore().exports.format_error_name(code));
}

/** printf's `%.Ng`, for a precision from 1 to 17. */
export function formatNumber(value: number, precision: number): string {
  return text(sharedCore().exports.format_number(value, precision));
}

export function formatUnits(units: Units): string {
  checking("format", (): void => writeBasicUnits(record.reset(), units, "units"));
  return text(sharedCore().exports.format_units(loadRecord(units)));
}

/** Two indented lines. */
export function formatDesc(desc: Desc): string {
  checking("format", (): void => writeDesc(record.reset(), desc, "desc"));
  return text(sharedCore().exports.format_desc(loadRecord(desc.units)));
}

/** One line for each field: offset, hex, name and meaning. A bad PDU is shown as far as its fault. */
export function formatPdu(pdu: Pdu | ByteSource, maxLines: number = HIGHEST_UINT): string {
  const bytes = bytesOfPdu(pdu, "pdu");
  const wanted = maxLines > HIGHEST_UINT ? HIGHEST_UINT : maxLines;
  const limit = checking("format", (): number => integer(wanted, "maxLines", 0, HIGHEST_UINT));
  const core = sharedCore();
  return text(core.exports.describe(core.load(bytes), limit));
}

export function localUtcOffset(seconds: number): number {
  return Math.round(-60 * new Date(seconds * 1000).getTimezoneOffset()) || 0;
}

function dumpToText(result: Uint8Array, options: Omit<DumpOptions, "write">): string {
  let dumped = "";
  // Pieces end between values, so none splits a character.
  dumpResult(result, {
    ...options,
    write: (memory, start, length) => dumped += bytesToText(memory, start, start + length),
  });
  return dumped;
}

/** Each value as a result dump shows it. */
export function formatValues(values: InstanceValue[], type: number, format?: number): string[] {
  const result = encode({ type: "result", seconds: 0, microseconds: 0, sets: [{ pmid: 0, format, values }] });
  const metrics = [{ names: [], desc: { type, indom: NO_INDOM } }];
  return dumpToText(result, { style: DumpStyle.BARE, metrics, utcOffset: localUtcOffset }).split("\0").slice(0, -1);
}

/** A 32-bit integer may be the word that was decoded, whose sign the type decides. */
function plainValue(value: Value, type: number): InstanceValue {
  return { inst: NO_INSTANCE, type: type <= ValueType.U32 && !viewOf(value) ? undefined : type, value };
}

/** A decoded value, or a plain one of the given type, as a result dump shows it. */
export function formatValue(value: InstanceValue | Value, type: number): string {
  const isDecoded = typeof value === "object" && value !== null && "inst" in value;
  const decoded = isDecoded ? value : plainValue(value, type);
  const format = decoded.type !== undefined && viewOf(decoded.value) ? IN_BLOCK : undefined;
  checking("format", (): void => writeValue(record.reset(), decoded, format ?? usualFormat(decoded)));
  return formatValues([decoded], wordArgument(type, "type"), format)[0];
}

/** As `formatValue`, for what an agent sent: a value that does not suit its descriptor's type shows as what it is. */
export function formatAnyValue(value: Value, type: number): string {
  try {
    return formatValue(value, type);
  } catch (error) {
    if (!(error instanceof TypeError || error instanceof RangeError)) throw error;
  }
  if (isNumeric(value)) return String(value);
  if (typeof value === "string") return formatValue(value, ValueType.STRING);
  return formatValue(value, Array.isArray(value) ? ValueType.HIGHRES_EVENT : ValueType.AGGREGATE);
}

export interface MetricDetails {
  name?: string;
  desc?: Desc;
  instances?: Instance[];
}

export interface ResultFormat {
  /** What is known about a metric. Without a descriptor, 32-bit values show in every reading. */
  metric?(pmid: number): MetricDetails | undefined;
  /** Seconds east of UTC at a moment; by default, the local zone's. */
  utcOffset?(seconds: number): number;
}

function dumpMetric({ name, desc, instances }: MetricDetails): DumpMetric {
  if (name !== undefined) exactBytes(name, "name");
  const checked = desc &&
    within(desc, "desc", () => ({ type: word(desc.type, "type"), indom: word(desc.indom, "indom") }));
  const listing = instances && encode({ type: "instance", indom: NO_INDOM, instances });
  return { names: name === undefined ? [] : [name], desc: checked, instances: listing };
}

/** The dump that `fetch` prints. */
export function formatResult(result: Pdu<"result" | "highres-result"> | ByteSource, format: ResultFormat = {}): string {
  const bytes = bytesOfPdu(result, "result");
  return checking("format this result", (): string => {
    const offsetAt = object(format, "format").utcOffset ?? localUtcOffset;
    const metrics = outline(bytes).map(({ pmid }): DumpMetric =>
      within(format.metric?.(pmid) ?? {}, "metric()", dumpMetric)
    );
    const utcOffset = (seconds: number): number => integer(offsetAt(seconds), "utcOffset()", -DAY_SECONDS, DAY_SECONDS);
    return dumpToText(bytes, { style: DumpStyle.DAEMON, metrics, utcOffset });
  });
}
