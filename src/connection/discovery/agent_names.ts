// The names of an agent that may never have been installed.
import { bytesToText } from "../../codec/text.ts";
import { parseNamespace } from "../../pmns/load.ts";
import type { Leaf } from "../../pmns/namespace.ts";
import { NamespaceError } from "../../pmns/namespace_error.ts";
import { Child } from "../../system/child.ts";
import { closeDescriptor, makePipe, readSome, SLICE_MS } from "../../system/descriptors.ts";
import { errorText, namesIn, statOf } from "../../system/files.ts";
import { Errno } from "../../system/native.ts";
import { throwIfSignalled } from "../../system/signals.ts";
import { readTextFile } from "../../system/text_file.ts";
import { OpenError } from "../../transports/failure.ts";

const SCRIPT_SECONDS = 20;
const MAX_SCRIPT_OUTPUT_BYTES = 16 << 20;
const SCRIPT_ENVIRONMENT = { PCP_PYTHON_PMNS: "1", PCP_PERL_PMNS: "1" };

export function domainMacros(folder: string): Map<string, string> {
  const header = statOf(`${folder}/domain.h`)?.isFile ? readTextFile(`${folder}/domain.h`) : "";
  return new Map([...header.matchAll(/^\s*#\s*define\s+(\w+)\s+(\d+)/gm)].map(([, name, value]) => [name, value]));
}

export function namespaceFilesIn(folder: string): string[] {
  return ["pmns", "root", ...namesIn(folder).filter((name: string): boolean => name.startsWith("root_"))]
    .map((name: string): string => `${folder}/${name}`).filter((path) => statOf(path)?.isFile);
}

export function namesFromFolder(folder: string): Leaf[] {
  let firstError: unknown;
  // A pmns file may lean on definitions in the root file that includes it.
  for (const path of namespaceFilesIn(folder)) {
    try {
      // An agent whose names are all dynamic has a bare entry of the root, with no block around it.
      const source = readTextFile(path);
      const isBare = !source.includes("{") && source.includes("*:*");
      const options = { isFragmentAllowed: true, macros: domainMacros(folder) };
      return parseNamespace(isBare ? source.replace(/^[ \t]*\w+\s+\w+:\*:\*/m, "root { $& }") : source, path, options)
        .leaves();
    } catch (error) {
      firstError ??= error;
    }
  }
  if (firstError instanceof NamespaceError) throw new OpenError(firstError.message);
  if (firstError) throw new OpenError(`Error: cannot read the names in ${folder}: ${errorText(firstError)}`);
  return [];
}

/** With its errors, which the agent will repeat when it is started in earnest. */
function outputOf(command: string[]): string {
  const pipe = makePipe("writes");
  const bytes = new Uint8Array(MAX_SCRIPT_OUTPUT_BYTES);
  let child: Child | undefined;
  let length = 0;
  try {
    try {
      child = new Child(command, { stdout: pipe.theirs, stderr: pipe.theirs, environment: SCRIPT_ENVIRONMENT });
    } catch (error) {
      throw new OpenError(`Error: cannot run ${command[0]}: ${errorText(error)}`);
    } finally {
      closeDescriptor(pipe.theirs);
    }
    for (const deadline = performance.now() + SCRIPT_SECONDS * 1000; performance.now() < deadline;) {
      const count = readSome(pipe.ours, bytes, length, bytes.length - length, SLICE_MS);
      if (count > 0) length += count;
      else if (count !== Errno.EAGAIN || child.ending()) return bytesToText(bytes, 0, length);
      throwIfSignalled();
    }
    throw new OpenError(`Error: ${command.join(" ")} timed out after ${SCRIPT_SECONDS} s when asked for its names`);
  } finally {
    closeDescriptor(pipe.ours);
    child?.stop(SLICE_MS);
  }
}

/** Asks a Python or Perl agent, as its Install script does. It prints the entries of the namespace's root. */
export function namesFromScript(command: string[]): Leaf[] {
  const entries = outputOf(command).match(/^[ \t]*[A-Za-z]\w*[ \t]+\d+:\*:\*/gm) ?? [];
  return parseNamespace(`root {\n${[...new Set(entries)].join("\n")}\n}`, command.join(" ")).leaves();
}
