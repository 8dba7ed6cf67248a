// One run of the rules: what has been learnt about the agent, and what has been found.
import { errorName, formatError, formatPmid } from "../codec/format.ts";
import type { Desc, LabelSet, Profile } from "../codec/pdu.ts";
import type { Connection } from "../connection/connection.ts";
import type { Inventory, Metric } from "../connection/inventory.ts";
import { everyInstance } from "../connection/profile.ts";
import { isBareName } from "../language/quoting.ts";
import { commandsFor, type Prober, type Reply, type Step } from "./prober.ts";
import type { Finding, Rule, Severity } from "./rule.ts";
import { type Incident, LIFE_RULES } from "./rules/life.ts";

export const WHOLE_PROFILE: Profile = everyInstance();
/** After this many of a kind of request have hung or killed the agent, the rest of that kind are left out. */
const MOST = { hangs: 5, deaths: 100 };
const REMEMBERED_STEPS = 4;

export interface Described extends Metric {
  desc: Desc;
}

/** A request that went well, and may be repeated in the search for leaks. */
export interface Sound extends Step {
  request: Uint8Array;
}

export interface Surroundings {
  /** Opens the agent in another run. */
  openCommand: string;
  skipped: ReadonlySet<string>;
  progress(text: string): void;
}

export function refusalText(code: number): string {
  return `${errorName(code) || code} (${formatError(code)})`;
}

/** A name that commands can take; else the PMID. */
export function operandOf({ name, pmid }: Metric): string {
  return isBareName(name) ? name : formatPmid(pmid);
}

export function kindOf({ command }: Step): string {
  return command.split(" ", 1)[0];
}

export function isFatal({ rule }: Incident): boolean {
  return rule === LIFE_RULES.crash || rule === LIFE_RULES.exit;
}

export class Inspection {
  readonly findings: Finding[] = [];
  /** What could not be checked, and why. */
  readonly notes: Set<string> = new Set();
  inventory: Inventory = { domain: undefined, metrics: [], subtrees: [], unmapped: [], isWhole: false };
  /** One for each PMID. */
  readonly described: Described[] = [];
  /** The instance numbers of each instance domain that was listed. */
  readonly listings: Map<number, Set<number>> = new Map();
  /** By command. */
  readonly labels: Map<string, LabelSet[]> = new Map();
  readonly sound: Map<string, Sound> = new Map();
  readonly #reported = new Set<string>();
  readonly #troubles = new Map<string, { hangs: number; deaths: number }>();
  readonly #recent: Step[] = [];

  constructor(public prober: Prober, readonly surroundings: Surroundings) {}

  wants(...rules: Rule[]): boolean {
    return rules.some(({ name }): boolean => !this.surroundings.skipped.has(name));
  }

  report(rule: Rule, subject: string, seen: string, commands: string[], severity: Severity = rule.severity): void {
    const key = `${rule.name} ${subject} ${commands.at(-1)?.split(" ", 1)}`;
    if (!this.wants(rule) || this.#reported.has(key)) return;
    this.#reported.add(key);
    const reproduce = [this.surroundings.openCommand, ...commands];
    this.findings.push({ rule: rule.name, severity, subject, message: `${rule.requires}; ${seen}`, reproduce });
  }

  reportIncident({ rule, seen }: Incident, step: Step, earlier: Step[] = []): void {
    const limit = rule === LIFE_RULES.hang || rule === LIFE_RULES["slow-reply"] ? ["timeout 5"] : [];
    const shown = step.command.length > 80 ? `${step.command.slice(0, 77)}...` : step.command;
    this.report(rule, step.subject, `on "${shown}" ${seen}`, [...limit, ...[...earlier, step].flatMap(commandsFor)]);
  }

  /** Asks without reporting, unless this kind of request has done too much harm already. */
  attempt<Answer>(step: Step, question: (agent: Connection) => Answer): Reply<Answer> {
    const kind = kindOf(step);
    const troubles = this.#troubles.get(kind) ?? { hangs: 0, deaths: 0 };
    if (troubles.hangs >= MOST.hangs || troubles.deaths >= MOST.deaths) {
      this.notes.add(`Some ${kind} requests were left out, as earlier ones had stalled or ended the agent.`);
      return {};
    }
    this.surroundings.progress(step.subject);
    const reply = this.prober.attempt(step, question);
    const rule = reply.incident?.rule;
    if (rule === LIFE_RULES.hang || rule === LIFE_RULES["slow-reply"]) troubles.hangs++;
    if (reply.isStuck) troubles.hangs = MOST.hangs;
    if (reply.incident && isFatal(reply.incident)) troubles.deaths++;
    this.#troubles.set(kind, troubles);
    return reply;
  }

  /**
   * Asks, and reports any incident. `narrow` may report it more exactly instead. A death that a fresh agent does not
   * repeat came of earlier requests, which the finding then includes.
   */
  ask<Answer>(
    step: Step,
    question: (agent: Connection) => Answer,
    narrow?: (incident: Incident) => boolean,
  ): Reply<Answer> {
    const reply = this.attempt(step, question);
    const { incident } = reply;
    const earlier = [...this.#recent];
    if (this.#recent.push(step) > REMEMBERED_STEPS) this.#recent.shift();
    if (!incident) {
      const request = reply.answer === undefined ? undefined : this.prober.agent().lastRequest;
      if (request && (step.profile ?? WHOLE_PROFILE) === WHOLE_PROFILE) {
        this.sound.set(step.command, { ...step, request });
      }
      return reply;
    }
    this.sound.delete(step.command);
    const again = isFatal(incident) ? this.attempt(step, question) : reply;
    if (again.answer !== undefined && again !== reply) {
      this.reportIncident(
        { ...incident, seen: `${incident.seen}, after other requests; a fresh agent answers it` },
        step,
        earlier,
      );
    } else if (!narrow?.(incident)) this.reportIncident(incident, step);
    return again === reply ? reply : { ...again, incident };
  }
}
