// The command that opens a target.
import { commandWord, quoteProgram } from "../language/quoting.ts";
import type { Staged, Target } from "../transports/transport.ts";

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

/** Says what is run, and leaves out the environment of a staged agent. */
export function plainOpenCommand(target: Target): string {
  if (target.kind === "pipe") return `open pipe ${quoteProgram(target.command)}`;
  return `open ${operandsFor(target).map(commandWord).join(" ")}`;
}

/** Opens the same target in another run. */
export function openCommandFor(target: Target): string {
  const { agentOperands } = target as Staged;
  return agentOperands ? `open agent ${agentOperands.map(commandWord).join(" ")}` : plainOpenCommand(target);
}
