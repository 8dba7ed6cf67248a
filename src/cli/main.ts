// The program's entry.
import manifest from "../../package.json" with { type: "json" };
import { poolShortPdus } from "../codec/core.ts";
import { CommandError } from "../commands/command.ts";
import { hostDso } from "../connection/dso_host.ts";
import { HOST_FLAG } from "../connection/dso_notes.ts";
import { Output, OutputError } from "../output/output.ts";
import { exportPcpConfig } from "../pmns/config.ts";
import { SystemError } from "../system/descriptors.ts";
import { Errno } from "../system/native.ts";
import { becomeUser, exitNow, takeHandover } from "../system/process.ts";
import { catchSignals, dieBySignal, Signalled } from "../system/signals.ts";
import { EXIT_STATUS } from "./flag_table.ts";
import { parseFlags, UsageError, usageText } from "./flags.ts";
import { Run } from "./run.ts";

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
  let out: Output | undefined, run: Run | undefined;
  try {
    exportPcpConfig();
    const options = await parseFlags(Deno.args), invokingUser = Deno.uid();
    out = new Output(options.json);
    if (options.version) {
      out.raw(`dbpmda ${manifest.version}\n`);
      out.flush();
      return EXIT_STATUS.OK;
    }
    catchSignals();
    if (options.username !== undefined) switchUser(options.username);
    run = new Run(options, out);
    await run.prepare(invokingUser);
    try {
      await run.readAll();
    } finally {
      run.finish();
    }
    return run.status;
  } catch (error) {
    if (error instanceof Signalled) dieBySignal(error.signal);
    if (error instanceof OutputError && error.code === Errno.EPIPE) return run?.status ?? EXIT_STATUS.OK;
    (out ?? new Output(false)).errorLine(explain(error));
    return EXIT_STATUS.USAGE;
  }
}

function explain(error: unknown): string {
  if (error instanceof UsageError) return `${error.message && `dbpmda: ${error.message}\n`}${usageText()}`;
  if (error instanceof OutputError) return `dbpmda: cannot write the output: ${error.message}`;
  return error instanceof CommandError ? error.message : `dbpmda: internal error: ${(error as Error).stack}`;
}

takeHandover();
poolShortPdus();
if (Deno.args[0] === HOST_FLAG) {
  hostDso(JSON.parse(Deno.args[1]));
  // An ordinary exit runs the agent's exit handlers, such as those that write coverage data.
  Deno.exit(0);
}
exitNow(await main());
