// What the commands that start copies of the open agent have in common.
import { requireStartable } from "../../connection/probe_reach.ts";
import type { Specimen } from "../../fuzz/observed_copy.ts";
import { singleLine } from "../../output/escape.ts";
import type { Session } from "../../session/session.ts";

/** The open agent as it stands, with its feeds and the current client's attributes. */
export function specimenOf({ agent, feeds, settings }: Session): Specimen {
  const { target, info } = agent.require();
  requireStartable(target);
  return {
    target,
    domain: info.domain,
    feeds: feeds.answers,
    attributes: [...agent.clients.current.attributes],
    timeoutSeconds: settings.timeoutSeconds,
  };
}

export function progressOf({ audience }: Session): (subject: string) => void {
  return (subject: string): void => audience.progress(`Watching what the agent reads for ${singleLine(subject)}`);
}
