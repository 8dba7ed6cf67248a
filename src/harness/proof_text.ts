// A proof in words, and as the commands that show it to a user.
import { DAMAGE_KINDS } from "../inputs/damage/damage.ts";
import { type Commands, commandsOf } from "./commands.ts";
import { LEAK_ROUNDS, type Proof } from "./reproducer.ts";
import type { Request } from "./requests.ts";
import { damageOf, failsAllocation, isRequest, repeated, type Scenario } from "./scenario.ts";
import { isLeak, isStall } from "./symptoms/symptom.ts";

const SHOWN_CHARACTERS = 80;
const THREAD = / (start_thread|_*clone3?) \(/;

export function requestText({ kind, command, client, pmids, subject }: Request): string {
  const text = kind === "close" ? `client ${client} close` : command;
  const quoted = `"${text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS - 3)}...` : text}"`;
  // A command has the PMID of a metric whose name is dynamic.
  return pmids?.length === 1 && !command.includes(subject.split(" ").at(-1)!) ? `${quoted} (${subject})` : quoted;
}

function inputText(scenario: Scenario): string {
  const step = damageOf(scenario);
  if (!step) return failsAllocation(scenario) ? "with an allocation failing, " : "";
  const isChange = scenario.steps.slice(0, Math.max(0, scenario.steps.indexOf(step))).some(isRequest);
  return `with ${step.input.name} ${DAMAGE_KINDS[step.damage.kind]}${isChange ? " in mid-run" : ""}, `;
}

function occasionText({ scenario, symptom }: Proof): string {
  const requests = scenario.steps.filter(isRequest);
  const { request, isInBackground } = symptom;
  if (isLeak(symptom) && requests.length > 0) {
    return `in ${LEAK_ROUNDS} rounds of ${requests.length > 1 ? "requests" : requestText(requests[0])}`;
  }
  if (!request) return isInBackground ? "in another thread" : "as it started";
  if (requests.length <= 1) return `on ${requestText(request)}`;
  const isRepeat = requests.every(({ command }): boolean => command === request.command);
  return `on ${requestText(request)}, ${
    isRepeat ? `as it was asked for time ${requests.length}` : "after other requests"
  },`;
}

/** The input, the request and what the agent did, as the second half of a finding's message. */
export function seenIn(proof: Proof): string {
  return `${inputText(proof.scenario)}${occasionText(proof)} ${proof.symptom.seen}`;
}

/** Only the PDUs show these as they came. */
export function needsPduTrace(rule: string): boolean {
  return ["label-json", "desc-pmid", "not-ready", "result-timestamp"].includes(rule);
}

export function commandsShowing({ scenario, symptom }: Proof, hangSeconds: number): Commands {
  const { before, after } = commandsOf(scenario);
  if (isLeak(symptom)) {
    const all = commandsOf({ ...scenario, steps: repeated(scenario.steps, 1 + LEAK_ROUNDS) }).after;
    return { before: ["probe on", ...before], after: [...all.toSpliced(after.length, 0, "probe"), "probe"] };
  }
  if (symptom.needsProbe || failsAllocation(scenario)) {
    return { before: ["probe on", ...before], after: [...after, "probe"] };
  }
  if (isStall(symptom)) {
    return { before: [`timeout ${symptom.safeSeconds ?? hangSeconds}`, ...before], after: [...after, "where"] };
  }
  if (needsPduTrace(symptom.rule)) return { before, after: after.toSpliced(-1, 0, "debug pdu") };
  const isInThread = symptom.isInBackground || symptom.backtrace?.some((frame: string): boolean => THREAD.test(frame));
  if (isInThread) return { before, after: [...after, "wait 1", "status"] };
  return { before, after: symptom.request ? after : [...after, "status"] };
}
