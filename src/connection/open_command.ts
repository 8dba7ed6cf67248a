// The command that opens a target.
import { commandWord, quoteProgram } from "../language/quoting.ts";
import type { Target } from "../transports/transport.ts";

function operandsFor(target: Exclude<Target, { kind: "pipe" }>): string[] {
  switch (target.kind) {
    case "dso":
      return ["dso", target.path, target.init, String(target.domain)];
    case "demo":
      return ["demo"];
    case "replay":
      return ["replay", target.path];
    default:
      return ["socket", target.kind, target.kind === "unix" ? target.path : String(target.port)];
  }
}

export function openCommandFor(target: Target): string {
  if (target.kind === "pipe") return `open pipe ${quoteProgram(target.command)}`;
  return `open ${operandsFor(target).map(commandWord).join(" ")}`;
}
