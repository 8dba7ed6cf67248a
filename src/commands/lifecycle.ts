// Opening and closing the session's agent.
import type { Connection, Exchange } from "../connection/connection.ts";
import { checkExists, openAgent } from "../connection/open.ts";
import { causeOfEnd } from "../connection/post_mortem.ts";
import { everyInstance } from "../connection/profile.ts";
import { errorText } from "../system/files.ts";
import { CommandError } from "./command.ts";
import type { Opening, Session } from "./session.ts";

export function closeAgent(session: Session): void {
  const { connection } = session;
  if (!connection) return;
  session.connection = undefined;
  const { text, crash } = connection.close();
  if (text && session.isOutspoken) session.supervisor.strayOutput(text);
  session.reportDeath(connection.death, connection.isDso);
  if (crash && connection.death?.inFlight === "close") {
    session.markFailed(`the agent ${causeOfEnd(crash)} as it closed`);
  }
}

export function stopRecording(session: Session): void {
  session.recorder?.close();
  session.recorder = undefined;
}

function startRecording(connection: Connection, session: Session): void {
  const { recorder } = session;
  if (!recorder) return;
  const record = (write: () => void): void => {
    try {
      if (session.recorder === recorder) write();
    } catch (error) {
      stopRecording(session);
      session.fail(
        new CommandError(`Error: the recording ${recorder.path} has stopped: ${errorText(error)}`, "stderr"),
      );
    }
  };
  record(() => recorder.opened(connection.info));
  connection.onExchange = (exchange: Exchange): void => record(() => recorder.exchanged(exchange, session.namespace));
}

/** Opens an agent in place of the present one. Leaves the profile as the user set it. */
export function startAgent({ target, domain }: Opening, session: Session): Connection {
  // As in the C tool, a daemon stays open if a DSO fails to replace it.
  if (target.kind !== "dso" || session.connection?.isDso) closeAgent(session);
  const { connection, names, warning } = openAgent(target, session.supervisor);
  closeAgent(session);
  session.connection = connection;
  session.isProfileSent = false;
  connection.info.domain ??= domain;
  if (names.length > 0) session.namespace = session.namespace.with(names);
  if (warning) session.warn(warning);
  startRecording(connection, session);
  return connection;
}

export function openAnew(opening: Opening, session: Session): Connection {
  session.isProfileSent = false;
  session.lastAttempt = opening;
  checkExists(opening.target);
  const connection = startAgent(opening, session);
  session.opening = opening;
  session.profile = everyInstance();
  return connection;
}
