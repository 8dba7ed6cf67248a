// The session's open agent, as the harness needs it.
import { pmcdAttributes } from "../../connection/attributes.ts";
import { AgentRun, type RunSetup, type Supervision } from "../../harness/agent_run.ts";
import { type RunSource, START_SECONDS } from "../../harness/copies.ts";
import { Patience } from "../../harness/patience.ts";
import type { Session } from "../../session/session.ts";
import type { Interception } from "../../session/supervisor.ts";
import { ifAvailable } from "../../transports/failure.ts";

const START: Interception = {
  timeoutSeconds: START_SECONDS.dso,
  handshakeSeconds: START_SECONDS.daemon,
  strayOutput(): void {},
};

/** Attributes that the user did not give go to a client of our own, which then leaves. */
function clientIn({ agent }: Session): Pick<RunSetup, "client" | "attributes" | "knowsClient"> {
  const given = [...agent.clients.current.attributes];
  const usual = pmcdAttributes(agent.require().info);
  if (given.length > 0 || usual.length === 0) {
    return { client: agent.clients.current.number, attributes: given, knowsClient: true };
  }
  let client = 0;
  while (agent.clients.has(client)) client++;
  return { client, attributes: usual };
}

export class OpenAgentRuns implements RunSource, Disposable {
  readonly givesCopies = false;
  readonly patience: Patience;
  readonly #setup: RunSetup;
  #run: AgentRun | undefined;

  constructor(private readonly session: Session) {
    const supervision: Supervision = {
      during: (timeoutSeconds, strayOutput, action) =>
        session.supervisor.intercept({ timeoutSeconds, strayOutput }, action),
    };
    this.patience = new Patience(session.settings.timeoutSeconds);
    this.#setup = { ...clientIn(session), supervision, patience: this.patience };
  }

  /** The first is the agent as the user left it. Each later one ends the one before. */
  start(): AgentRun {
    const { agent, reporter, supervisor } = this.session;
    if (!this.#run) return this.#run = new AgentRun(agent.require(), this.#setup);
    // The finding tells of the death.
    reporter.acknowledge(agent.connection?.death);
    const connection = supervisor.intercept(START, () => agent.restart());
    return this.#run = new AgentRun(connection, { ...this.#setup, knowsClient: false });
  }

  /** Leaves the agent with the user's clients and profiles. */
  [Symbol.dispose](): void {
    const { connection, clients } = this.session.agent;
    if (!connection) return;
    const { client } = this.#setup;
    const hasSpoken = this.#run !== undefined && this.#run.scenario.steps.length > 0 && !this.#run.isOver;
    try {
      if (hasSpoken && !clients.has(client) && !connection.transport.isBusy?.()) {
        ifAvailable(() => connection.endClient(client));
      }
    } finally {
      connection.client = clients.current.number;
      connection.forgetProfile();
    }
  }
}
