// How the start of a DSO went: `struct dso_start` of native/dso/agent.h, in the C tool's words.
import { formatError } from "../../codec/format.ts";
import { bytesToText } from "../../codec/text.ts";
import { OpenError } from "../failure.ts";
import type { AgentInfo, DsoTarget } from "../transport.ts";

const Stage = { STARTED: 0, NOT_LOADED: 1, LACKS_INIT: 2 } as const;
const NUMBER_BYTES = 24;
export const START_BYTES = NUMBER_BYTES + 1024;
const INTERFACES = { oldest: 2, newest: 7 };
const PMAPI_VERSIONS = [2, 3, 4];

/** The loader would search its own folders for a bare name. */
export function loaderPath({ path }: DsoTarget): string {
  return path.includes("/") ? path : `./${path}`;
}

function refuseDso(problem: string): never {
  throw new OpenError(`Error: ${problem}`, "stdout");
}

/** Throws an OpenError unless the agent is fit to be asked. */
export function infoFromStart({ path, init }: DsoTarget, start: Uint8Array): AgentInfo {
  const [stage, status, dsoInterface, version, domain, flags] = new Int32Array(start.slice(0, NUMBER_BYTES).buffer);
  if (stage === Stage.NOT_LOADED) {
    const cause = bytesToText(start, NUMBER_BYTES, start.indexOf(0, NUMBER_BYTES));
    throw new OpenError(`Error attaching DSO "${path}"\n${cause}\n`, "stdout");
  }
  if (stage === Stage.LACKS_INIT) refuseDso(`couldn't find init function "${init}" in DSO "${path}"`);
  if (status !== 0) refuseDso(`initialization routine "${init}" failed in DSO "${path}": ${formatError(status)}`);
  if (dsoInterface < INTERFACES.oldest || dsoInterface > INTERFACES.newest) {
    refuseDso(`Unsupported PMDA interface version ${dsoInterface} returned by DSO "${path}"`);
  }
  if (!PMAPI_VERSIONS.includes(version)) refuseDso(`Unsupported PMAPI version ${version} returned by DSO "${path}"`);
  return { name: path, dsoInterface, version, domain, flags };
}
