// From something that went wrong to the requests that cause it, and a finding whose commands show it.
import { quoteName } from "../language/quoting.ts";
import { Care } from "../probe/heap_probe.ts";
import { isFatal, isStall } from "./incidents/failures.ts";
import type { Incident, Observation } from "./incidents/incident.ts";
import type { Inquiry, Origin } from "./inquiry.ts";
import type { Knowledge } from "./knowledge.ts";
import type { Prober } from "./prober.ts";
import { type Recurrence, recurrenceIn, shrunkRecurrence } from "./recurrence.ts";
import { indomSubject, type Request, WHOLE_PROFILE } from "./requests.ts";
import type { Rule } from "../findings/rule.ts";
import { LIFE_RULES } from "./rules/life.ts";
import { MEMORY_RULES } from "./rules/memory.ts";
import { commandsFor } from "./script.ts";
import type { Trial } from "./trial.ts";

const SHOWN_CHARACTERS = 80;
const MOST_COMMANDS = 40;

/** The part of an inspection that blame needs. */
export interface Scene {
  inquiry: Inquiry;
  known: Knowledge;
  prober: Prober;
  plain: Prober;
}

/** Reports an incident against a part of its request, and returns whether it did. */
export type Narrowing = (incident: Incident) => boolean;

/** Those in which the probe has seen memory misused, after which anything may happen. */
const damaged = new WeakSet<Trial>();

export function requestText({ kind, command, prelude }: Request): string {
  const text = kind === "close" ? prelude![0] : command;
  return `"${text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS - 3)}...` : text}"`;
}

/** For what no simpler command shows. */
export function checkCommand({ known }: Scene, rule: Rule, subject: string): string {
  const served = [...known.indoms].find(([indom]): boolean => indomSubject(indom) === subject)?.[1][0].name;
  const name = known.inventory.metrics.some(({ name }): boolean => name === subject) ? subject : served;
  return `check --only ${rule.name}${name === undefined ? "" : ` ${quoteName(name)}`}`;
}

function isOneFetchRepeated([first, ...rest]: Request[]): boolean {
  return first.kind === "fetch" && first.pmids!.length === 1 && first.profile === WHOLE_PROFILE && !first.client &&
    rest.every(({ command, client }): boolean => command === first.command && !client);
}

function commandsShowing(scene: Scene, rule: Rule, requests: Request[]): string[] {
  const commands = commandsFor(
    requests,
    scene.prober.running?.identity.attributes ?? scene.plain.running?.identity.attributes,
  );
  if (requests.length === 1 || commands.length <= MOST_COMMANDS) return commands;
  if (isOneFetchRepeated(requests)) return [`bench --count ${requests.length * 2} ${quoteName(requests[0].subject)}`];
  return [`check --only ${rule.name}`];
}

/** The last of `requests` met the incident, and the others led up to it. */
export function reportIncident(scene: Scene, incident: Incident, requests: Request[]): void {
  const { inquiry } = scene;
  const last = requests.at(-1)!;
  const limit = isStall(incident) ? ["timeout 5"] : [];
  const isRepeat = requests.every(({ command }): boolean => command === last.command);
  const earlier = isRepeat ? `, as it was asked for time ${requests.length}` : ", after other requests";
  const seen = `on ${requestText(last)}${requests.length > 1 ? `${earlier},` : ""} ${incident.seen}`;
  const commands = [...limit, ...commandsShowing(scene, incident.rule, requests)];
  const cause = incident.cause ?? `${incident.rule.name} ${incident.seen.replace(/\d+/g, "")}`;
  const isNews = !last.isForUnknown || !inquiry.findings.knowsCauseOf({ ...incident, cause });
  if (isNews) {
    inquiry.findings.add({
      ...incident,
      cause,
      subject: last.subject,
      seen,
      commands,
      request: last.kind === "end" ? "close" : last.kind.split(" ")[0],
    });
  }
  inquiry.hasDoneHarm ||= isFatal(incident) || isStall(incident) || incident.rule === LIFE_RULES["not-ready"];
  if (last.kind !== "close") inquiry.avoid(last);
}

function reportRecurrence(scene: Scene, recurrence: Recurrence): Origin {
  const { incident, requests } = shrunkRecurrence(scene.plain, recurrence);
  reportIncident(scene, incident, requests);
  return "earlier requests";
}

/** Only what an agent does without the probe is a finding. */
function findOrigin(scene: Scene, trial: Trial, request: Request, incident: Incident, narrow?: Narrowing): Origin {
  const { plain, prober, inquiry } = scene;
  const alone = isStall(incident) && !trial.probe ? { incident } : recurrenceIn(plain, [request]);
  if (alone) {
    if (!narrow?.(alone.incident)) reportIncident(scene, alone.incident, [request]);
    return "one request";
  }
  const afterOthers = trial.history.length > 1 ? recurrenceIn(plain, trial.history) : undefined;
  if (afterOthers) return reportRecurrence(scene, afterOthers);
  if (trial.probe && (isStall(incident) || recurrenceIn(prober, trial.history))) {
    inquiry.notes.add(`Only under the probe, on ${requestText(request)} ${incident.seen}. That is not counted.`);
    return "the probe";
  }
  reportIncident(scene, { ...incident, seen: `${incident.seen}; a fresh agent did not do so again` }, [request]);
  return "earlier requests";
}

/** Reports an incident, with the requests that it takes. */
export function traceIncident(
  scene: Scene,
  trial: Trial,
  request: Request,
  incident: Incident,
  narrow?: Narrowing,
): Origin {
  const { origins } = scene.inquiry;
  const isGrave = isFatal(incident) || isStall(incident);
  // The misuse of memory is the finding, and this only its effect.
  if (damaged.has(trial) && trial.isSpoilt && !isStall(incident)) {
    const isOwnFault = trial.history.length === 1 || !isGrave || recurrenceIn(scene.prober, [request]);
    if (isOwnFault) scene.inquiry.avoid(request);
    const retrial = scene.prober.last;
    if (!isOwnFault) return "earlier requests";
    if (!retrial || retrial === trial || retrial.takeObservations().some(isMisuse)) return "one request";
  }
  const cause = `${request.kind} ${incident.cause}`;
  const known = isGrave ? origins.get(cause) : "one request";
  if (known === "one request" && !narrow?.(incident)) reportIncident(scene, incident, [request]);
  if (known === "the probe") scene.inquiry.avoid(request);
  if (known) return known;
  origins.set(cause, findOrigin(scene, trial, request, incident, narrow));
  return origins.get(cause)!;
}

function isMisuse({ rule, needsProbe }: Observation): boolean {
  return needsProbe === true && rule.name in MEMORY_RULES;
}

/** Damage that was found late is found at once if the probe looks after every request. */
function pinnedDown({ prober }: Scene, trial: Trial, observation: Observation): Observation {
  const retrial = prober.another();
  try {
    retrial.probe?.takeCare(Care.UTMOST);
    for (const request of [...trial.history]) {
      retrial.ask(request, prober.patience.hangSeconds);
      const same = retrial.takeObservations().find(({ cause }): boolean => cause === observation.cause);
      if (same || retrial.isSpoilt) return same ?? observation;
    }
    return observation;
  } finally {
    retrial.abandon();
  }
}

function isOfAnotherClient({ client }: Request, { identity }: Trial): boolean {
  return client !== undefined && client !== identity.client;
}

function reportObservation(scene: Scene, trial: Trial, observation: Observation): void {
  const { rule, request, pmid, needsProbe, isInBackground } = observation;
  const metric = pmid === undefined ? undefined : scene.known.nameOf(pmid);
  const subject = metric ??
    (request && isMisuse(observation) && isOfAnotherClient(request, trial) ? "clients" : request?.subject) ??
    (isInBackground ? "another thread" : "start-up");
  const when = request ? `on ${requestText(request)}` : isInBackground ? "in another thread" : "as it started";
  const isShownByRequest = request && !needsProbe;
  const commands = isShownByRequest
    ? commandsFor([request], trial.identity.attributes)
    : [checkCommand(scene, rule, request?.client ? "" : subject)];
  const seen = metric && request?.subject !== metric
    ? `for this metric ${observation.seen}`
    : `${when} ${observation.seen}`;
  // The client gets an error, as it should.
  const isHarmless = rule === LIFE_RULES.traceback && request?.isForUnknown;
  scene.inquiry.findings.add({
    ...observation,
    ...isHarmless ? { severity: "warning", cause: `${observation.cause} unknown` } : {},
    subject,
    seen,
    commands,
    request: request?.kind.split(" ")[0] ?? "open",
  });
}

export function reportObservations(scene: Scene, trial: Trial, observations: Observation[]): void {
  const { inquiry } = scene;
  for (const observation of observations) {
    const { request, pmid } = observation;
    if (request?.isGuess) continue;
    if (observation.garblesValue && pmid !== undefined) inquiry.garbled.add(pmid);
    if (isMisuse(observation)) {
      const { deed, isStray } = observation;
      const isEffect = (isStray && damaged.has(trial)) || (deed !== undefined && inquiry.misdeeds.has(deed));
      damaged.add(trial);
      if (isEffect) continue;
      if (deed !== undefined) inquiry.misdeeds.add(deed);
      inquiry.hasDoneHarm = true;
    }
    // Each fresh agent shows a fault anew, and a batch shows what its metrics have shown alone.
    const isVague = (request?.pmids?.length ?? 1) > 1 && pmid === undefined;
    const isOnce = isVague || isMisuse(observation) || observation.rule.name.startsWith("dso-");
    if (isOnce && inquiry.findings.knowsCauseOf(observation)) continue;
    reportObservation(scene, trial, observation.mayBeOld ? pinnedDown(scene, trial, observation) : observation);
  }
}
