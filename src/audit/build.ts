// One build of an agent, on one transport.
import type { AgentDescription, AgentTarget, RunnableAgent } from "../connection/discovery/description.ts";
import { describeAgent } from "../connection/discovery/discover.ts";
import { openCommandFor } from "../connection/open_command.ts";
import type { LaunchSpec } from "../harness/launch_spec.ts";
import { commandWord } from "../language/quoting.ts";
import { defaultNamespacePath } from "../pmns/config.ts";
import { loadNamespace } from "../pmns/load.ts";
import { Namespace } from "../pmns/namespace.ts";
import { Sandbox } from "../sandbox/sandbox.ts";
import type { AgentPlace, FedInput, Job } from "./messages.ts";
import { PortablePaths } from "./portable_paths.ts";

/** A script that is asked for its names is confined, as its copies are. */
export function describeConfined({ operand }: AgentPlace, { settings }: Job): AgentDescription {
  const sandbox = new Sandbox();
  try {
    return describeAgent([operand, ...settings.arguments], { instruments: () => [sandbox.instrument()] });
  } finally {
    sandbox.close();
  }
}

function namespaceOf({ names, mustAskForNames }: RunnableAgent, { root }: AgentPlace): Namespace {
  const installed = names.length === 0 && !mustAskForNames && root === undefined ? defaultNamespacePath() : undefined;
  return installed === undefined ? new Namespace().with(names) : loadNamespace(installed);
}

export class Build {
  readonly namespace: Namespace;
  readonly paths: PortablePaths;

  constructor(
    readonly agent: RunnableAgent,
    readonly target: AgentTarget,
    private readonly place: AgentPlace,
    private readonly job: Job,
  ) {
    this.namespace = namespaceOf(agent, place);
    this.paths = new PortablePaths(agent, target, place.root);
  }

  /** Only `open agent` brings the names along. */
  get #openCommand(): string {
    if (this.target.agentOperands || this.target !== this.agent.targets[0]) return openCommandFor(this.target);
    return `open agent ${[this.place.operand, ...this.job.settings.arguments].map(commandWord).join(" ")}`;
  }

  specWith({ answers, commands }: FedInput): LaunchSpec {
    return {
      target: this.target,
      domain: this.agent.domain,
      feeds: answers,
      attributes: [],
      timeoutSeconds: this.job.budget.timeoutSeconds,
      commands: { feeds: commands, open: this.#openCommand },
    };
  }
}
