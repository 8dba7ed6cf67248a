// What the commands that start copies of the open agent have in common.
import type { LaunchSpec } from "../../harness/launch_spec.ts";
import { requireStartable } from "../../harness/probe_entry.ts";
import type { SurveyOptions } from "../../harness/survey.ts";
import { singleLine } from "../../output/escape.ts";
import type { Opening } from "../../session/current_agent.ts";
import { CommandError } from "../../session/errors.ts";
import type { Session } from "../../session/session.ts";

/** An agent with the session's feeds, and the current client's attributes. */
export function launchSpecOf(session: Session, { target, domain, command }: Opening): LaunchSpec {
  const { agent, feeds, settings } = session;
  feeds.refresh();
  return {
    target,
    domain: (agent.connection?.target === target ? agent.connection.info.domain : undefined) ?? domain,
    feeds: feeds.answers,
    attributes: [...agent.clients.current.attributes],
    timeoutSeconds: settings.timeoutSeconds,
    commands: { feeds: feeds.all.map(({ command }): string => command), open: command },
  };
}

/** A test of the agent that stayed open would pass for one of the agent that the user named. */
export function refuseAfterFailedOpen({ agent }: Session): void {
  if (agent.failedOpen && agent.connection) {
    throw new CommandError("Error: the last `open` failed, so this would test the agent that was open before it");
  }
}

/** Throws unless an agent is open, and it is the one that the last `open` named. */
export function requireIntendedAgent(session: Session): Opening {
  refuseAfterFailedOpen(session);
  session.agent.require();
  return session.agent.opening!;
}

/** That of the open agent. Throws an InputError if it is of a kind that the probe cannot enter. */
export function probedLaunchSpec(session: Session): LaunchSpec {
  requireStartable(session.agent.require().target);
  for (const note of session.takeConfinementNotes()) session.reporter.warn(note);
  return launchSpecOf(session, session.agent.opening!);
}

export function surveyOptionsFor({ names, audience }: Session, subtrees: string[]): SurveyOptions {
  const progress = (subject: string): void =>
    audience.progress(() => `Watching what the agent reads for ${singleLine(subject)}`);
  return { namespace: names.namespace, subtrees, progress };
}
