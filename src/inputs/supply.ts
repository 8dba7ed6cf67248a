import { textToBytes } from "../codec/text.ts";
import type { RequestFilter, ServerSupply } from "./server/supply.ts";

/** What the agent gets in the place of a source. */
export type Supply =
  /** `status` is a program's. */
  | { kind: "text"; bytes: Uint8Array; status?: number }
  | { kind: "error" | "read-error"; errno: number }
  /** A slash after a name makes it a folder. */
  | { kind: "entries"; names: string[] }
  | { kind: "server"; supply: ServerSupply; filter: RequestFilter };

export function textSupply(text: string, status?: number): Supply {
  return { kind: "text", bytes: textToBytes(text), status };
}
