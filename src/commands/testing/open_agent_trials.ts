// The session's open agent, and copies of it, as the checks need them.
import { canBeCopied, type Original, START_SECONDS } from "../../check/copies.ts";
import type { TrialSource } from "../../check/prober.ts";
import type { Attribute } from "../../check/requests.ts";
import { attributeCommands } from "../../check/script.ts";
import { type Identity, Trial, type Watch } from "../../check/trial.ts";
import { pmcdAttributes } from "../../connection/attributes.ts";
import type { Session } from "../../session/session.ts";
import type { Interception } from "../../session/supervisor.ts";
import { ifAvailable } from "../../transports/failure.ts";

const START: Interception = {
  timeoutSeconds: START_SECONDS.dso,
  handshakeSeconds: START_SECONDS.daemon,
  strayOutput(): void {},
};

function givenAttributes({ agent }: Session): Attribute[] {
  return [...agent.clients.current.attributes];
}

/** Attributes that the user did not give go to a client of our own, which then leaves. */
function identityIn(session: Session): Identity {
  const { agent } = session;
  const given = givenAttributes(session);
  const usual = pmcdAttributes(agent.require().info);
  if (given.length > 0 || usual.length === 0) {
    return { client: agent.clients.current.number, attributes: given, isKnown: true };
  }
  let client = 0;
  while (agent.clients.has(client)) client++;
  return { client, attributes: usual };
}

/** What must come before a finding's own commands in another run. A `check` sends pmcd's attributes by itself. */
export function openingCommands(session: Session, isForCheck: boolean = false): string[] {
  return [
    ...session.feeds.all.map(({ command }): string => command),
    session.agent.opening!.command,
    ...attributeCommands(isForCheck ? givenAttributes(session) : identityIn(session).attributes),
  ];
}

/** Nothing if the open agent cannot be started afresh. */
export function originalOf(session: Session): Original | undefined {
  const { target, info: { domain } } = session.agent.require();
  if (!canBeCopied(target)) return undefined;
  const whileWaiting = (): void => session.showNews();
  return {
    target,
    domain,
    attributes: givenAttributes(session),
    instruments: () => session.feeds.instruments(),
    whileWaiting,
  };
}

export class OpenAgentTrials implements TrialSource {
  readonly #identity: Identity;
  readonly #watch: Watch;
  #trial: Trial | undefined;

  constructor(private readonly session: Session) {
    this.#identity = identityIn(session);
    this.#watch = {
      during: (timeoutSeconds, strayOutput, action) =>
        session.supervisor.intercept({ timeoutSeconds, strayOutput }, action),
    };
  }

  /** The first is the agent as the user left it. */
  start(): Trial {
    const { agent, reporter, supervisor } = this.session;
    if (!this.#trial) return this.#trial = new Trial(agent.require(), this.#watch, this.#identity);
    // The finding tells of the death.
    reporter.acknowledge(agent.connection?.death);
    const connection = supervisor.intercept(START, () => agent.restart());
    return this.#trial = new Trial(connection, this.#watch, { ...this.#identity, isKnown: false });
  }

  /** The next start ends it. */
  end(): void {}

  /** Leaves the agent with the user's clients and profiles. */
  handBack(): void {
    const { connection, clients } = this.session.agent;
    if (!connection) return;
    const { client } = this.#identity;
    const hasSpoken = this.#trial !== undefined && this.#trial.history.length > 0 && !this.#trial.isSpoilt;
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
