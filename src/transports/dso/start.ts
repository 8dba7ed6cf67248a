// How the start of a DSO went: `struct dso_start` of native/dso/agent.h, in the C tool's words.
import { formatError } from "../../codec/format.ts";
import { bytesToText } from "../../codec/text.ts";
import { exportedFunctions } from "../../system/libc.ts";
import { OpenError } from "../failure.ts";
import type { AgentInfo, DsoTarget, Supervisor } from "../transport.ts";

const Stage = { STARTED: 0, NOT_LOADED: 1, LACKS_INIT: 2 } as const;
const NUMBER_BYTES = 24;
export const START_BYTES = NUMBER_BYTES + 1024;
const INTERFACES = { oldest: 2, newest: 7 };
const PMAPI_VERSIONS = [2, 3, 4];
const LISTED_FUNCTIONS = 10;

/** The loader would search its own folders for a bare name. */
export function loaderPath({ path }: DsoTarget): string {
  return path.includes("/") ? path : `./${path}`;
}

function refuseDso(problem: string): never {
  throw new OpenError(`Error: ${problem}`, "stdout");
}

/** What the DSO offers in the place of an init function that it lacks. */
function candidatesIn(path: string): string {
  const exported = exportedFunctions(path).filter((name: string): boolean => !/^(_init|_fini|main)$/.test(name)).sort();
  const inits = exported.filter((name: string): boolean => /init/i.test(name));
  const names = inits.length > 0 ? inits : exported;
  if (names.length === 0) return "it exports no functions";
  const rest = names.length > LISTED_FUNCTIONS ? ` and ${names.length - LISTED_FUNCTIONS} more` : "";
  return `it has ${names.slice(0, LISTED_FUNCTIONS).join(", ")}${rest}`;
}

/** Throws an OpenError unless the agent is fit to be asked. */
export function infoFromStart({ path, init }: DsoTarget, start: Uint8Array, { isOutspoken }: Supervisor): AgentInfo {
  const [stage, status, dsoInterface, version, domain, flags] = new Int32Array(start.slice(0, NUMBER_BYTES).buffer);
  if (stage === Stage.NOT_LOADED) {
    const cause = bytesToText(start, NUMBER_BYTES, start.indexOf(0, NUMBER_BYTES));
    throw new OpenError(`Error attaching DSO "${path}"\n${cause}\n`, "stdout");
  }
  if (stage === Stage.LACKS_INIT) {
    refuseDso(`couldn't find init function "${init}" in DSO "${path}"${isOutspoken ? `; ${candidatesIn(path)}` : ""}`);
  }
  if (status !== 0) refuseDso(`initialization routine "${init}" failed in DSO "${path}": ${formatError(status)}`);
  if (dsoInterface < INTERFACES.oldest || dsoInterface > INTERFACES.newest) {
    refuseDso(`Unsupported PMDA interface version ${dsoInterface} returned by DSO "${path}"`);
  }
  if (!PMAPI_VERSIONS.includes(version)) refuseDso(`Unsupported PMAPI version ${version} returned by DSO "${path}"`);
  return { name: path, dsoInterface, version, domain, flags };
}
