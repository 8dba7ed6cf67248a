// A DSO agent loaded into this process. native/dso/ calls it and flattens what it returns.
import { type RecordResponder, respondThroughRecords, withRecord } from "../codec/codec.ts";
import { formatError } from "../codec/format.ts";
import { PduError } from "../codec/pdu_error.ts";
import { cString, nativeFunctions } from "../system/native.ts";
import { memoryOf } from "../system/usage.ts";
import { AgentFailure, OpenError } from "./failure.ts";
import type { AgentInfo, DsoTarget, Transport } from "./transport.ts";

const native = nativeFunctions({
  dso_load_libpcp: { parameters: [], result: "i32" },
  dso_adopt_libpcp: { parameters: ["pointer"], result: "void" },
  dso_set_debug: { parameters: ["buffer", "i32"], result: "void" },
  dso_report_crashes: { parameters: ["i32"], result: "void" },
  dso_start: { parameters: ["pointer", "i32", "buffer"], result: "void" },
  dso_request: { parameters: ["buffer", "u32"], result: "i32" },
  dso_take_reply: { parameters: ["buffer", "u32"], result: "void" },
  dso_rejection: { parameters: [], result: "pointer" },
  dso_repeat: { parameters: ["buffer", "u32", "u32"], result: "f64" },
  dso_end: { parameters: [], result: "void" },
  dso_flush: { parameters: [], result: "void" },
});

const INTERFACES = { oldest: 2, newest: 7 };
const PMAPI_VERSIONS = [2, 3, 4];

const responder: RecordResponder = {
  respond(memory: Uint8Array, requestAt: number): number {
    const length = native().dso_request(memory as Uint8Array<ArrayBuffer>, requestAt);
    if (length < 0) throw new AgentFailure("bad-reply", Deno.UnsafePointerView.getCString(native().dso_rejection()!));
    return length;
  },
  copyReply: (memory: Uint8Array, replyAt: number): void =>
    native().dso_take_reply(memory as Uint8Array<ArrayBuffer>, replyAt),
};

function openLibrary({ path, init }: DsoTarget) {
  const symbols = {
    init: { name: init, type: "pointer", optional: true },
    libpcp: { name: "pmSetDebug", type: "pointer", optional: true },
  } as const;
  for (let isRetry = false;; isRetry = true) {
    try {
      return Deno.dlopen(path.includes("/") ? path : `./${path}`, symbols);
    } catch (error) {
      // pmcd has libpcp loaded, so a DSO may use it without linking it.
      if (!isRetry && native().dso_load_libpcp()) continue;
      const cause = (error as Error).message.replace(/^(Could not open library: )+/, "");
      throw new OpenError(`Error attaching DSO "${path}"\n${cause}\n`, "stdout");
    }
  }
}

function startProblem({ path, init }: DsoTarget, [status, dsoInterface, version]: Int32Array): string | undefined {
  if (status !== 0) return `initialization routine "${init}" failed in DSO "${path}": ${formatError(status)}`;
  if (dsoInterface < INTERFACES.oldest || dsoInterface > INTERFACES.newest) {
    return `Unsupported PMDA interface version ${dsoInterface} returned by DSO "${path}"`;
  }
  return PMAPI_VERSIONS.includes(version)
    ? undefined
    : `Unsupported PMAPI version ${version} returned by DSO "${path}"`;
}

/** A closed agent's library, kept until the next is loaded. */
let lingering: ReturnType<typeof openLibrary> | undefined;

export interface LoadOptions {
  debugOptions: readonly string[];
  /** Where a backtrace goes. */
  crashReportFd: number;
  /** A profiler needs the symbols after the agent has closed. */
  keepsLoaded: boolean;
}

export class LoadedDso implements Transport {
  readonly info: AgentInfo;
  readonly pid: number = Deno.pid;
  readonly #library: ReturnType<typeof openLibrary>;

  constructor(target: DsoTarget, private readonly options: LoadOptions) {
    native().dso_report_crashes(options.crashReportFd);
    lingering?.close();
    lingering = undefined;
    const { symbols } = this.#library = openLibrary(target), found = new Int32Array(5);
    let problem: string | undefined = `couldn't find init function "${target.init}" in DSO "${target.path}"`;
    if (symbols.init) {
      native().dso_adopt_libpcp(symbols.libpcp);
      this.setDebug(options.debugOptions);
      native().dso_start(symbols.init, target.domain, found);
      problem = startProblem(target, found);
    }
    if (problem) {
      this.#unload();
      throw new OpenError(`Error: ${problem}`, "stdout");
    }
    this.info = { name: target.path, dsoInterface: found[1], version: found[2], domain: found[3] };
  }

  exchange(request: Uint8Array): Uint8Array {
    try {
      return respondThroughRecords(request, responder);
    } catch (error) {
      throw error instanceof PduError ? new AgentFailure("bad-reply", `its structures make a ${error.message}`) : error;
    }
  }

  stress(requests: Uint8Array[], rounds: number): number {
    const before = memoryOf(this.pid).reserved;
    let gained = 0;
    // The loop is native, so that the runtime's own allocations stay out of the measure.
    for (const request of requests) {
      withRecord(request, (memory, at) => gained += native().dso_repeat(memory as Uint8Array<ArrayBuffer>, at, rounds));
    }
    return Math.max(gained, memoryOf(this.pid).reserved - before);
  }

  setDebug(options: readonly string[]): void {
    native().dso_set_debug(cString("all"), 0);
    for (const option of options) native().dso_set_debug(cString(option), 1);
  }

  #unload(): void {
    if (this.options.keepsLoaded) lingering = this.#library;
    else this.#library.close();
    native().dso_flush();
  }

  close(): void {
    native().dso_end();
    this.#unload();
  }
}
