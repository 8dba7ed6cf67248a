// The C tool's words for what went wrong, which differ between a DSO and a daemon.
import { AgentError } from "../agent/agent.ts";
import { StoredFileError } from "../system/stored_file.ts";
import { InventoryError } from "../connection/inventory.ts";
import { NamespaceError } from "../pmns/namespace_error.ts";
import { SystemError } from "../system/descriptors.ts";
import { isInterrupt } from "../system/signals.ts";
import { AgentFailure, OpenError, Refusal } from "../transports/failure.ts";
import { REQUESTS } from "../transports/requests.ts";
import { CommandError } from "./errors.ts";

export interface Complaint {
  text: string;
  stream: "stdout" | "stderr";
}

function requestLine(error: Refusal | AgentFailure): string {
  const { callback, sender } = REQUESTS[error.request ?? "fetch"];
  const kind = error instanceof AgentFailure ? error.kind : "refusal";
  if (kind === "not-recorded") return `Error: ${error.message}`;
  if (error.isDso) return `Error: DSO ${callback}() failed: ${error.message}`;
  if (kind === "refusal") return `Error PDU: ${error.message}`;
  if (kind === "unsendable") return `Error: ${sender}() failed: ${error.message}`;
  return `Error: __pmGetPDU() failed: ${kind === "ended" ? "PDU empty, PMDA may have died" : error.message}`;
}

/** Nothing for an error that is not a command's to survive. */
export function complaintAbout(error: unknown): Complaint | undefined {
  if (error instanceof Refusal || error instanceof AgentFailure) {
    return { text: requestLine(error), stream: "stdout" };
  }
  if (error instanceof CommandError || error instanceof OpenError) return { text: error.message, stream: error.stream };
  const isOrdinary = [
    InventoryError,
    AgentError,
    SystemError,
    NamespaceError,
    StoredFileError,
    RangeError,
    ...Object.values(Deno.errors),
  ]
    .some((kind): boolean => error instanceof kind);
  if (isOrdinary) return { text: `Error: ${(error as Error).message}`, stream: "stderr" };
  return isInterrupt(error) ? { text: "Interrupted", stream: "stderr" } : undefined;
}
