// Runs all the rules on an agent.
import type { Connection } from "../connection/connection.ts";
import { type Asker, takeInventory } from "../connection/inventory.ts";
import { quote } from "../output/escape.ts";
import type { Namespace } from "../pmns/namespace.ts";
import { OpenError } from "../transports/failure.ts";
import type { Inspection } from "./inspection.ts";
import { type AgentSource, EndsByItself, Prober } from "./prober.ts";
import { checkDescriptors } from "./rules/descriptors.ts";
import { checkHelp } from "./rules/help.ts";
import { checkInstances } from "./rules/instances.ts";
import { checkLabels } from "./rules/labels.ts";
import { incidentOfDeath, LIFE_RULES, PMCD_START_SECONDS } from "./rules/life.ts";
import { checkNames } from "./rules/names.ts";
import { checkOrder, warmDescriptors } from "./rules/order.ts";
import { checkResults } from "./rules/results.ts";
import { checkUnknowns } from "./rules/unknowns.ts";

export interface Plan {
  namespace: Namespace;
  subtrees: string[];
  /** Starts another copy of the agent, if that can be done. */
  openCopy?(): Connection;
}

/** Returns false if there is no agent to go on with. */
function checkStart(inspection: Inspection): boolean {
  const { prober } = inspection;
  const first = prober.agent();
  const subject = "start-up";
  first.checkPulse();
  const hasNoHandshake = first.info.version === undefined && first.target.kind !== "replay";
  if (first.death || hasNoHandshake || first.transport.isBusy?.()) prober.discardAgent();
  const { death, info, startSeconds, isDso, target } = prober.agent();
  const slowest = Math.max(startSeconds, first.death ? 0 : first.startSeconds);
  if (death) {
    const { rule, seen } = incidentOfDeath(death);
    inspection.report(rule, subject, `as it started ${seen}`, ["status"]);
    return false;
  }
  const isSilent = info.version === undefined && target.kind !== "replay";
  if (slowest > PMCD_START_SECONDS || isSilent) {
    const seen = isSilent
      ? `there was no handshake in ${startSeconds.toFixed(1)} s`
      : `it took ${slowest.toFixed(1)} s`;
    inspection.report(LIFE_RULES["slow-start"], subject, seen, [], isDso ? "warning" : "error");
  }
  const { strayAtStart } = prober.agent().transport;
  if (strayAtStart) {
    inspection.report(LIFE_RULES["stray-output"], subject, `as it started the agent wrote ${quote(strayAtStart)}`, []);
  }
  return !isSilent;
}

/** Copies of the agent, for the rules that would spoil the user's own. Each is watched as it closes, too. */
class Copies implements AgentSource {
  #copy: Connection | undefined;
  readonly watch: AgentSource["watch"];

  constructor(private readonly inspection: Inspection, private readonly open: () => Connection) {
    this.watch = inspection.prober.source.watch;
  }

  current(): Connection {
    if (this.#copy) return this.#copy;
    const copy = this.#copy = this.open();
    if (copy.death || copy.info.version === undefined) throw new OpenError("it did not complete its handshake");
    return copy;
  }

  restart(): void {
    const copy = this.#copy;
    const hadDied = copy?.death !== undefined;
    this.#copy = undefined;
    const { text, hasCrashed } = copy?.close() ?? {};
    if (hadDied) return;
    if (text) {
      this.inspection.report(LIFE_RULES["stray-output"], "close", `by its end the agent had written ${quote(text)}`, [
        "check",
      ]);
    }
    if (hasCrashed) {
      this.inspection.reportIncident(incidentOfDeath(copy!.death!), { subject: "close", command: "close" });
    }
  }
}

function checkCopies(inspection: Inspection, openCopy: () => Connection): void {
  const descs = warmDescriptors(inspection);
  const original = inspection.prober;
  const copies = new Copies(inspection, openCopy);
  inspection.prober = new Prober(copies, original.userTimeoutSeconds);
  try {
    checkOrder(inspection, descs);
  } catch (error) {
    if (!(error instanceof OpenError || error instanceof EndsByItself)) throw error;
    inspection.notes.add(
      `Order and leaks were not checked, as a second copy of the agent does not run: ${error.message}`,
    );
  } finally {
    inspection.prober = original;
    copies.restart();
  }
}

function checkRunning(inspection: Inspection, { namespace, subtrees, openCopy }: Plan): void {
  const ask: Asker = (subject, command, question) => inspection.ask({ subject, command }, question).answer;
  inspection.inventory = takeInventory(inspection.prober.agent(), namespace, subtrees, ask);
  for (
    const family of [checkDescriptors, checkInstances, checkResults, checkHelp, checkLabels, checkNames, checkUnknowns]
  ) {
    family(inspection);
  }
  if (inspection.prober.gaveUpWaiting) {
    inspection.notes.add("The agent stayed not ready, so some requests had no answer.");
  }
  if (openCopy) checkCopies(inspection, openCopy);
  else {
    inspection.notes.add("Order was not checked: this kind of agent cannot be started afresh.");
  }
  // The last request may have cost the agent its life.
  inspection.prober.agent();
}

export function checkAgent(inspection: Inspection, plan: Plan): void {
  try {
    if (checkStart(inspection)) checkRunning(inspection, plan);
  } catch (error) {
    if (!(error instanceof EndsByItself)) throw error;
    inspection.report(error.incident.rule, "start-up", error.message, ["wait 1", "status"]);
  }
}
