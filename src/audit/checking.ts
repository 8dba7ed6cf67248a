// One `check` of one build, and whether that could be run at all.
import type { CheckAccount, Extent } from "../check/account.ts";
import { Check } from "../check/check.ts";
import type { Outcome, RunEvent } from "../findings/outcome.ts";
import type { Selection } from "../findings/selection.ts";
import { canBeCopied } from "../harness/launch_spec.ts";
import { isFullyConfined } from "../sandbox/sandbox.ts";
import type { SocketTarget } from "../transports/transport.ts";
import type { Build } from "./build.ts";
import type { FedInput } from "./messages.ts";
import type { Phases } from "./phases.ts";
import { refusalIn } from "./refusal.ts";
import { socketProblem, SocketRuns } from "./socket_runs.ts";

export interface CheckRequest {
  build: Build;
  input: FedInput;
  selection: Selection;
  /** Left out, the whole agent. */
  subtrees?: string[];
  /** That of the phase. */
  name: string;
  seconds: number;
  /** It may throw a PhaseEnded. */
  watch?(check: Check, event: RunEvent): void;
}

export interface Checked {
  outcome: Outcome;
  extent: Extent;
  ruleStates?: CheckAccount["ruleStates"];
  /** Why the agent could not be run. */
  problem?: string;
  unfinished?: string;
}

export function checkBuild(request: CheckRequest, phases: Phases): Checked {
  const { build, input, selection, subtrees = [], name, seconds, watch } = request;
  const spec = build.specWith(input);
  const isOnSocket = !canBeCopied(spec.target);
  using openAgent = isOnSocket ? new SocketRuns(spec, phases.keepTime) : undefined;
  const triesStores = !isOnSocket && isFullyConfined();
  const options = { namespace: build.namespace, subtrees, selection, openAgent, triesStores };
  const check: Check = new Check(spec, options, (event: RunEvent): void => {
    watch?.(check, event);
    phases.keepTime();
  });
  const obstacle = isOnSocket ? socketProblem(spec.target as SocketTarget) : undefined;
  const stop = obstacle === undefined ? phases.run(name, seconds, (): void => check.run()) : undefined;
  const { outcome, extent } = check.account;
  // One that has given values has what it needs.
  const refusal = extent.valued === 0 && outcome.findings.map(refusalIn).find(Boolean);
  if (refusal) return { outcome: { ...outcome, findings: [] }, extent, problem: refusal };
  const hasError = outcome.findings.some(({ severity }): boolean => severity === "error");
  if (stop && (hasError || extent.metrics > 0)) return { outcome, extent, unfinished: stop.reason };
  const problem = obstacle ?? stop?.reason ?? (hasError ? undefined : check.account.emptiness);
  return { outcome, extent, problem, ruleStates: check.account.ruleStates };
}
