// A DSO agent loaded into this process. native/dso/ calls it and flattens what it returns.
import { type RecordResponder, respondThroughRecords } from "../../codec/codec.ts";
import { bundledFile } from "../../system/bundled.ts";
import { cString, nativeFunctions } from "../../system/native.ts";
import { catchSignals } from "../../system/signals.ts";
import { AgentFailure, asDsoReply } from "../failure.ts";
import type { AgentInfo, DsoTarget, Supervisor, Transport } from "../transport.ts";
import { infoFromStart, loaderPath, START_BYTES } from "./start.ts";

const native = nativeFunctions({
  dso_report_crashes: { parameters: ["buffer"], result: "void" },
  dso_open: { parameters: ["buffer", "buffer", "i32", "buffer", "buffer"], result: "void" },
  dso_set_debug: { parameters: ["buffer"], result: "void" },
  dso_request: { parameters: ["buffer", "u32"], result: "i32" },
  dso_take_reply: { parameters: ["buffer", "u32"], result: "void" },
  dso_rejection: { parameters: [], result: "pointer" },
  dso_end: { parameters: [], result: "void" },
  dso_unload: { parameters: [], result: "void" },
});

const responder: RecordResponder = {
  respond(memory: Uint8Array, requestAt: number): number {
    const length = native().dso_request(memory as Uint8Array<ArrayBuffer>, requestAt);
    if (length < 0) throw new AgentFailure("bad-reply", Deno.UnsafePointerView.getCString(native().dso_rejection()!));
    return length;
  },
  copyReply(memory: Uint8Array, replyAt: number): void {
    native().dso_take_reply(memory as Uint8Array<ArrayBuffer>, replyAt);
  },
};

/** Our own settings must stay as they are outside the agent's calls. */
function withEnvironment<Result>(environment: Record<string, string> | undefined, call: () => Result): Result {
  if (!environment) return call();
  const own = Object.keys(environment).map((name: string) => [name, Deno.env.get(name)] as const);
  for (const [name, value] of Object.entries(environment)) Deno.env.set(name, value);
  try {
    return call();
  } finally {
    for (const [name, value] of own) {
      if (value === undefined) Deno.env.delete(name);
      else Deno.env.set(name, value);
    }
  }
}

export class InProcessDso implements Transport {
  readonly info: AgentInfo;
  readonly pid: number = Deno.pid;
  readonly sharesOutput = true;

  constructor(private readonly target: DsoTarget, private readonly supervisor: Supervisor) {
    const start = new Uint8Array(START_BYTES);
    const debug = cString(supervisor.debugOptions.join(","));
    native().dso_report_crashes(cString(bundledFile("dbpmda-stack").path));
    withEnvironment(target.environment, (): void => {
      native().dso_open(cString(loaderPath(target)), cString(target.init), target.domain, debug, start);
    });
    // The agent's init function may have put its own handlers in the place of ours.
    catchSignals();
    try {
      this.info = infoFromStart(target, start, supervisor);
    } catch (error) {
      this.close([]);
      throw error;
    }
  }

  exchange(request: Uint8Array): Uint8Array {
    const respond = (): Uint8Array => respondThroughRecords(request, responder);
    return withEnvironment(this.target.environment, (): Uint8Array => asDsoReply(respond));
  }

  setDebug(options: readonly string[]): void {
    native().dso_set_debug(cString(options.join(",")));
  }

  close(farewells: Uint8Array[]): void {
    for (const farewell of farewells) this.exchange(farewell);
    native().dso_end();
    // A profiler needs the symbols after the agent has closed.
    if (!this.supervisor.keepsDsoLoaded) native().dso_unload();
  }
}
