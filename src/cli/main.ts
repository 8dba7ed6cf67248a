// The program's entry.
import manifest from "../../package.json" with { type: "json" };
import { poolShortPdus, prefaultWith } from "../codec/core.ts";
import { runRelay } from "../inputs/server/relay/main.ts";
import { Output, OutputError } from "../output/output.ts";
import { exportPcpConfig } from "../pmns/config.ts";
import { CommandError } from "../session/errors.ts";
import { SystemError } from "../system/descriptors.ts";
import { Errno } from "../system/native.ts";
import { prefault } from "../system/prefault.ts";
import { becomeUser, exitNow, RELAY_ARGUMENT, takeHandover, WORKER_ARGUMENT } from "../system/process.ts";
import { catchSignals, dieBySignal, Signal, Signalled } from "../system/signals.ts";
import { EXIT_STATUS } from "./flag_table.ts";
import { parseFlags, UsageError, usageText } from "./flags.ts";
import { Run } from "./run.ts";
import { runWorker } from "./workers.ts";

function switchUser(name: string): void {
  try {
    becomeUser(name);
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    const problem = error.code === Errno.ENOENT
      ? `cannot find the ${name} user to switch to`
      : `cannot switch to ${name}: ${error.message}`;
    throw new CommandError(`dbpmda: ${problem}`);
  }
}

async function main(): Promise<number> {
  let out: Output | undefined;
  try {
    if (Deno.args[0] === WORKER_ARGUMENT) return runWorker(Deno.args.slice(1));
    if (Deno.args[0] === RELAY_ARGUMENT) return runRelay(Deno.args.slice(1));
    exportPcpConfig();
    const options = await parseFlags(Deno.args);
    const invokingUser = Deno.uid();
    out = new Output(options.json);
    if (options.version) {
      out.raw(`dbpmda ${manifest.version}\n`);
      out.flush();
      return EXIT_STATUS.OK;
    }
    if (options.username !== undefined) switchUser(options.username);
    const run = new Run(options, out);
    await run.prepare(invokingUser);
    // Last, since the runtime installs handlers of its own whenever its event loop may run. It never does again.
    catchSignals();
    run.complete();
    return run.status;
  } catch (error) {
    if (error instanceof Signalled) dieBySignal(error.signal);
    if (error instanceof OutputError && error.code === Errno.EPIPE) dieBySignal(Signal.PIPE);
    (out ?? new Output(false)).errorLine(explain(error));
    return error instanceof OutputError ? EXIT_STATUS.FAILED_COMMAND : EXIT_STATUS.USAGE;
  }
}

function explain(error: unknown): string {
  if (error instanceof UsageError) return `${error.message && `dbpmda: ${error.message}\n`}${usageText()}`;
  if (error instanceof OutputError) return `dbpmda: ${error.message}`;
  return error instanceof CommandError ? error.message : `dbpmda: internal error: ${(error as Error).stack}`;
}

takeHandover();
poolShortPdus();
prefaultWith(prefault);
main().then(exitNow);
