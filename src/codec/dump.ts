// The text of a result, streamed out of the WASM module.
import { faultIn, typeNumberOf } from "./codec.ts";
import { borrowCore, copyBytes, type Core, returnCore } from "./core.ts";
import type { Desc } from "./pdu.ts";
import { RecordWriter } from "./record.ts";
import { textToBytes } from "./text.ts";

export const DumpStyle = { DAEMON: 0, DSO: 1, BARE: 2 } as const;
const State = { DONE: 0, MORE: 1, NEEDS_OFFSET: 2, NEEDS_NAME: 3 } as const;
const NONE = -1;

/** What is known about one value set. */
export interface DumpMetric {
  names: readonly string[];
  desc?: Pick<Desc, "type" | "indom">;
  /** An instance PDU that names the instances; empty if each must be asked for. Left out, none are named. */
  instances?: Uint8Array;
}

export interface DumpOptions {
  style: number;
  /** In the order of the result's value sets. */
  metrics: readonly DumpMetric[];
  /** Receives each piece, as a span of memory that is good only during the call. */
  write(memory: Uint8Array, start: number, length: number): void;
  utcOffset(seconds: number): number;
  missingName?(indom: number, inst: number): string | undefined;
}

const options = new RecordWriter();

function writeOptions({ style, metrics }: DumpOptions): void {
  const listings: Uint8Array[] = [];
  for (const { instances } of metrics) if (instances && !listings.includes(instances)) listings.push(instances);
  options.reset().word(style);
  options.word(listings.length);
  for (const listing of listings) options.text(listing, "instances");
  options.word(metrics.length);
  for (const { names, desc, instances } of metrics) {
    options.word(desc ? 1 : 0);
    options.word(desc ? desc.type : NONE);
    options.word(desc ? desc.indom : NONE);
    options.word(instances ? listings.indexOf(instances) : NONE);
    options.word(names.length);
    for (const name of names) options.text(name, "name");
  }
}

function answerWithName(core: Core, dump: DumpOptions): number {
  const name = dump.missingName?.(core.exports.dump_indom() >>> 0, core.exports.dump_instance());
  if (name === undefined) return NONE;
  const bytes = textToBytes(name);
  const address = core.exports.output(bytes.length);
  core.bytes.set(bytes, address);
  return bytes.length;
}

export function dumpResult(result: Uint8Array, dump: DumpOptions): void {
  const core = borrowCore();
  const { exports } = core;
  try {
    writeOptions(dump);
    const optionsAt = (result.length + 3) & ~3;
    const address = core.reserve(optionsAt + options.length);
    copyBytes(result, 0, result.length, core.bytes, address);
    copyBytes(options.bytes, 0, options.length, core.bytes, address + optionsAt);
    if (exports.dump_begin(result.length, optionsAt + options.length) < 0) throw faultIn(core, typeNumberOf(result));
    let state: number = State.MORE;
    let answer = 0;
    while (state !== State.DONE) {
      const length = exports.dump_next(answer);
      if (length < 0) throw faultIn(core, typeNumberOf(result));
      if (length > 0) dump.write(core.bytes, exports.output(0), length);
      state = exports.dump_state();
      if (state === State.NEEDS_OFFSET) answer = dump.utcOffset(exports.dump_seconds());
      else if (state === State.NEEDS_NAME) answer = answerWithName(core, dump);
    }
  } finally {
    returnCore(core);
  }
}
