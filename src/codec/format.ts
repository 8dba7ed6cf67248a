// Text, exactly as PCP's tools print it.
import { encode, outline } from "./codec.ts";
import { NO_INDOM, NO_INSTANCE } from "./constants.ts";
import { sharedCore } from "./core.ts";
import { type DumpMetric, type DumpOptions, dumpResult, DumpStyle } from "./dump.ts";
import type { Desc, Instance, InstanceValue, Pdu, Units } from "./pdu.ts";
import { RecordWriter } from "./record.ts";
import { descShape, type Shape, unitsShape } from "./shapes.ts";
import { bytesToText } from "./text.ts";

const record = new RecordWriter();

function text(length: number): string {
  return sharedCore().outputText(length);
}

function loadRecord<Content>(shape: Shape<Content>, content: Content): number {
  shape.write(record.reset(), content);
  return sharedCore().load(record.bytes, 0, record.length);
}

export function formatPmid(pmid: number): string {
  return text(sharedCore().exports.format_pmid(pmid));
}

export function formatIndom(indom: number): string {
  return text(sharedCore().exports.format_indom(indom));
}

export function formatError(code: number): string {
  return text(sharedCore().exports.format_error(code));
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
  return text(sharedCore().exports.format_units(loadRecord(unitsShape, units)));
}

/** Two indented lines. */
export function formatDesc(desc: Desc): string {
  return text(sharedCore().exports.format_desc(loadRecord(descShape, desc)));
}

/** One line for each field: offset, hex, name and meaning. A bad PDU is shown as far as its fault. */
export function formatPdu(pdu: Pdu | Uint8Array, maxLines: number = 0xffffffff): string {
  const bytes = pdu instanceof Uint8Array ? pdu : encode(pdu), core = sharedCore();
  return text(core.exports.describe(core.load(bytes), maxLines));
}

export function localUtcOffset(seconds: number): number {
  return -60 * new Date(seconds * 1000).getTimezoneOffset() || 0;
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

/** A decoded value, or a plain one of the given type, as a result dump shows it. */
export function formatValue(value: InstanceValue | InstanceValue["value"], type: number): string {
  const isDecoded = typeof value === "object" && "inst" in value;
  return formatValues([isDecoded ? value : { inst: NO_INSTANCE, type, value }], type)[0];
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

/** The dump that `fetch` prints. */
export function formatResult(result: Pdu<"result" | "highres-result"> | Uint8Array, format: ResultFormat = {}): string {
  const bytes = result instanceof Uint8Array ? result : encode(result);
  const metrics = outline(bytes).map(({ pmid }): DumpMetric => {
    const { name, desc, instances } = format.metric?.(pmid) ?? {};
    const listing = instances && encode({ type: "instance", indom: desc?.indom ?? NO_INDOM, instances });
    return { names: name === undefined ? [] : [name], desc, instances: listing };
  });
  return dumpToText(bytes, { style: DumpStyle.DAEMON, metrics, utcOffset: format.utcOffset ?? localUtcOffset });
}
