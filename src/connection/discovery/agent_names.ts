// The names of an agent that may never have been installed.
import { bytesToText } from "../../codec/text.ts";
import type { NamespaceFlaw } from "../../pmns/flaws.ts";
import { loadNamespace, parseNamespace } from "../../pmns/load.ts";
import { Namespace } from "../../pmns/namespace.ts";
import { NamespaceError } from "../../pmns/namespace_error.ts";
import { SLICE_MS } from "../../system/descriptors.ts";
import { baseName, errorText, namesIn, statOf } from "../../system/files.ts";
import { throwIfSignalled } from "../../system/signals.ts";
import { AgentProcess } from "../../transports/agent_process.ts";
import { OpenError } from "../../transports/failure.ts";
import type { Instrument } from "../../transports/instrument.ts";
import { AgentMonitor } from "../agent_monitor.ts";
import { type AgentFolder, fail, readOrFail } from "./agent_folder.ts";

const SCRIPT_SECONDS = 20;
const MAX_SCRIPT_OUTPUT_BYTES = 16 << 20;
const SCRIPT_ENVIRONMENT = { PCP_PYTHON_PMNS: "1", PCP_PERL_PMNS: "1" };

/** The numbers that a header such as domain.h or stdpmid defines. */
export function macrosIn(header: string | undefined): Map<string, string> {
  const text = header === undefined ? "" : readOrFail(header);
  return new Map([...text.matchAll(/^[ \t]*#\s*define\s+(\w+)\s+(\d+)/gm)].map(([, name, value]) => [name, value]));
}

export function namespaceFilesIn(folder: string): string[] {
  return ["pmns", "root", ...namesIn(folder).filter((name: string): boolean => name.startsWith("root_"))]
    .map((name: string): string => `${folder}/${name}`).filter((path) => statOf(path)?.isFile);
}

export interface FolderNames {
  namespace: Namespace;
  file?: string;
}

/** The one that the Install script names, or that has the agent's name, comes first. */
function namespaceFilesOf({ folders, install }: AgentFolder, name: string): string[] {
  const declared = folders.map((folder: string): string => `${folder}/${install?.namespaceFile ?? "pmns"}`);
  const usual = folders.flatMap(namespaceFilesIn);
  const isOthers = (path: string): boolean => baseName(path).startsWith("root_") && baseName(path) !== `root_${name}`;
  const ordered = [...declared, ...usual.filter((path): boolean => !isOthers(path)), ...usual];
  return [...new Set(ordered)].filter((path) => statOf(path)?.isFile);
}

/** The Install script has libpcp load the root file, which includes the others. */
function flawsOfRoot(folder: AgentFolder, macros: ReadonlyMap<string, string>): readonly NamespaceFlaw[] {
  const root = folder.find("root");
  try {
    return root === undefined ? [] : loadNamespace(root, { macros }).flaws;
  } catch (error) {
    if (error instanceof NamespaceError) return [];
    throw error;
  }
}

function withFlawsOfRoot(namespace: Namespace, folder: AgentFolder, macros: ReadonlyMap<string, string>): Namespace {
  const all = [...namespace.flaws, ...flawsOfRoot(folder, macros)];
  const distinct = new Map(all.map((flaw) => [`${baseName(flaw.file)}:${flaw.line} ${flaw.text}`, flaw]));
  return namespace.with([], [...distinct.values()]);
}

export function namesFromFolder(folder: AgentFolder, name: string, macros: ReadonlyMap<string, string>): FolderNames {
  let firstError: NamespaceError | undefined;
  // A pmns file may lean on definitions in the root file that includes it.
  for (const file of namespaceFilesOf(folder, name)) {
    try {
      const namespace = loadNamespace(file, { isFragmentAllowed: true, macros });
      return { file, namespace: withFlawsOfRoot(namespace, folder, macros) };
    } catch (error) {
      if (!(error instanceof NamespaceError)) throw error;
      firstError ??= error;
    }
  }
  if (!firstError) return { namespace: new Namespace() };
  throw new OpenError(
    firstError.message + (firstError.message.includes("Cannot open") ? `: ${firstError.summary}` : ""),
  );
}

function awaitEnd(process: AgentProcess, command: string[]): void {
  const deadline = performance.now() + SCRIPT_SECONDS * 1000;
  while (!process.ending(SLICE_MS)) {
    throwIfSignalled();
    if (performance.now() < deadline) continue;
    fail(`${command.join(" ")} timed out after ${SCRIPT_SECONDS} s when asked for its names`);
  }
}

/**
 * Asks a Python or Perl agent for its names, as its Install script does. The result includes its errors, which it will
 * repeat when it is started in earnest.
 */
export function askScript(command: string[], environment: Record<string, string>, instruments: Instrument[]): string {
  const printed = { stdout: "", stderr: "" };
  const agentWrote = (stream: keyof typeof printed, bytes: Uint8Array): void => {
    if (printed[stream].length < MAX_SCRIPT_OUTPUT_BYTES) printed[stream] += bytesToText(bytes);
  };
  const target = { kind: "pipe" as const, command, environment: { ...environment, ...SCRIPT_ENVIRONMENT } };
  const monitor = new AgentMonitor(target, { agentWrote }, instruments);
  let process: AgentProcess | undefined;
  try {
    try {
      process = new AgentProcess(command, {}, { ...monitor.launch(), separatesStreams: true });
    } catch (error) {
      fail(`cannot run ${command[0]}: ${errorText(error)}`);
    }
    awaitEnd(process, command);
  } finally {
    process?.stop();
    monitor.close();
  }
  return `${printed.stdout}\n${printed.stderr}`;
}

/** A script answers with the entries of the namespace's root. */
export function namesInAnswer(answer: string, script: string): Namespace {
  const entries = answer.match(/^[ \t]*[A-Za-z]\w*[ \t]+\d+:\*:\*/gm) ?? [];
  return parseNamespace(`root {\n${[...new Set(entries)].join("\n")}\n}\n`, script);
}
