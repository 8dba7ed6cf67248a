// An agent's line in pmcd.conf.
import { servicePort } from "../../system/descriptors.ts";
import { errorText, findOnPath, statOf } from "../../system/files.ts";
import { readTextFile } from "../../system/text_file.ts";
import { OpenError } from "../../transports/failure.ts";
import type { DaemonTarget, DsoTarget } from "../../transports/transport.ts";

/** A quoted word, a comment, or a bare word. A backslash makes a quote or a # literal. */
const WORD = /"(?:\\"|[^"])*"|#.*|(?:\\#|[^\s#])+/g;
const PIPE_OPTIONS = ["binary", "notready"];

export interface ConfiguredAgent {
  target: DaemonTarget | DsoTarget;
  domain: number;
}

class BadLine extends Error {}

export function wordsOf(line: string): string[] {
  const words = [...line.match(WORD) ?? []].filter((word: string): boolean => !word.startsWith("#"));
  return words.map((word: string): string => word.replace(/^"(.*)"$/, "$1").replace(/\\(["#])/g, "$1"));
}

function required(word: string | undefined, what: string): string {
  if (word === undefined) throw new BadLine(`it lacks ${what}`);
  return word;
}

function inPmdasFolder(path: string): string {
  return path.startsWith("/") ? path : `${Deno.env.get("PCP_PMDAS_DIR")}/${path}`;
}

function commandOf([program, ...args]: string[]): string[] {
  return [program.includes("/") ? program : findOnPath(program) ?? program, ...args];
}

function pipeTarget(words: string[]): DaemonTarget {
  const start = words.findIndex((word, index): boolean => index > 0 && !PIPE_OPTIONS.includes(word.toLowerCase()));
  required(words[start], "a command after its protocol");
  const startsNotReady = words.slice(0, start).some((word: string): boolean => word.toLowerCase() === "notready");
  return { kind: "pipe", command: commandOf(words.slice(start)), startsNotReady };
}

function socketTarget([family, where, ...command]: string[]): DaemonTarget {
  const address = required(where, "an address after unix, inet or ipv6");
  const kind = family.toLowerCase();
  const start = command.length > 0 ? commandOf(command) : undefined;
  if (kind === "unix") return { kind, path: address, start, startsNotReady: false };
  if (kind !== "inet" && kind !== "ipv6") throw new BadLine(`${family} is not unix, inet or ipv6`);
  const port = /^\d+$/.test(address) ? Number(address) : servicePort(address);
  if (port === undefined) throw new BadLine(`${address} is neither a port nor a service`);
  return { kind, port, start, startsNotReady: false };
}

function agentOf([, number, kind, ...rest]: string[]): ConfiguredAgent {
  const domain = Number(required(number, "a domain"));
  if (!Number.isInteger(domain)) throw new BadLine(`its domain, ${number}, is not a number`);
  switch (required(kind, "dso, pipe or socket").toLowerCase()) {
    case "dso": {
      const path = inPmdasFolder(required(rest[1], "an init function and a file"));
      return { domain, target: { kind: "dso", init: rest[0], path, domain } };
    }
    case "pipe":
      return { domain, target: pipeTarget(rest) };
    case "socket":
      return { domain, target: socketTarget(rest) };
    default:
      throw new BadLine(`${kind} is not dso, pipe or socket`);
  }
}

/** The lines before the section on access, with continued lines joined. */
function agentLines(path: string): string[] {
  try {
    return readTextFile(path).replace(/\\[^\S\n]*\n/g, " ").split(/^[^\S\n]*\[\s*access\s*\]/im)[0].split("\n");
  } catch (error) {
    throw new OpenError(`Error: cannot read ${path}: ${errorText(error)}`);
  }
}

function configuredLines(): string[][] {
  const path = Deno.env.get("PCP_PMCDCONF_PATH");
  return path && statOf(path)?.isFile ? agentLines(path).map(wordsOf).filter(({ length }): boolean => length > 0) : [];
}

export function configuredNames(): string[] {
  return configuredLines().map(([label]): string => label);
}

export function fromPmcdConf(name: string): ConfiguredAgent | undefined {
  const words = configuredLines().find(([label]): boolean => label === name);
  try {
    return words && agentOf(words);
  } catch (error) {
    if (!(error instanceof BadLine)) throw error;
    const path = Deno.env.get("PCP_PMCDCONF_PATH");
    throw new OpenError(`Error: the line for ${name} in ${path} cannot be used: ${error.message}`);
  }
}
