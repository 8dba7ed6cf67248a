// From the proofs of the workers to findings, each cause once.
import type { Finding, FindingKey } from "../findings/finding.ts";
import { Findings } from "../findings/findings.ts";
import type { Selection } from "../findings/selection.ts";
import { type LaunchSpec, withOpening } from "../harness/launch_spec.ts";
import { commandsShowing, seenIn } from "../harness/proof_text.ts";
import type { Proof } from "../harness/reproducer.ts";
import { damageOf } from "../harness/scenario.ts";
import { DAMAGE_KINDS } from "../inputs/damage/damage.ts";
import { plural } from "../output/escape.ts";
import { RULES } from "../rules/table.ts";
import { askedIn, distinctCauses, functionOf, severityIn } from "./causes.ts";
import type { ProofEvent } from "./messages.ts";

const NAMELESS =
  "the agent has no symbols; for its functions and lines, build it with -g or install its debug information";

export class FuzzFindings {
  /** By identity. */
  readonly #events = new Map<string, ProofEvent>();
  readonly #doubts = new Map<string, string>();
  /** The same for a cause in every list of the findings. */
  readonly #numbers = new Map<string, number>();

  /** `recorded` are the keys of the baseline. */
  constructor(
    public spec: LaunchSpec,
    private readonly selection: Selection,
    private readonly recorded: readonly FindingKey[],
    private readonly hangSeconds: number,
  ) {}

  get #distinct(): ProofEvent[] {
    return distinctCauses(this.#events.values());
  }

  /** One function may fail for several sources or requests, and which comes first differs from run to run. */
  #keyOf(rule: string, subject: string, name: string | undefined): FindingKey {
    // A loop is caught in any of the functions that it calls.
    if (name === undefined || rule === "hang") return { rule, subject, request: "fuzz" };
    const key = { rule, subject, request: `fuzz ${name}` };
    const alike = this.recorded.filter((each): boolean => each.rule === rule && each.request === key.request);
    return alike.find((each): boolean => each.subject === subject) ?? alike[0] ?? key;
  }

  /** Nothing if it is skipped, by its source or by its metric. */
  #findingOf({ identity, proof }: ProofEvent): Finding | undefined {
    const { symptom, symptom: { rule } } = proof;
    const step = damageOf(proof.scenario);
    const source = step?.input.name;
    // A wrong value is known by its metric, as in `check`.
    const subject = (rule === "value-underflow" ? undefined : source) ?? askedIn(proof) ?? "start-up";
    if (!this.selection.includes(rule, askedIn(proof) ?? subject)) return undefined;
    const name = functionOf(symptom) === "??" ? undefined : functionOf(symptom);
    const finding = new Findings(this.selection, RULES).add({
      ...symptom,
      ...this.#keyOf(rule, subject, name),
      severity: severityIn(proof),
      seen: seenIn(proof),
      reproduce: withOpening(this.spec, commandsShowing(proof, this.hangSeconds)),
      source,
      damage: step && DAMAGE_KINDS[step.damage.kind],
      function: name,
    });
    if (finding && !this.#numbers.has(identity)) this.#numbers.set(identity, this.#numbers.size + 1);
    return finding && { ...finding, cause: this.#numbers.get(identity)! };
  }

  /** Returns the finding, if this has made a new one final. */
  add(event: ProofEvent): Finding | undefined {
    this.#events.delete(event.identity);
    this.#events.set(event.identity, event);
    return event.shrunk !== "not yet" && this.#distinct.includes(event) ? this.#findingOf(event) : undefined;
  }

  doubt(identity: string, text: string): void {
    this.#doubts.set(identity, text);
  }

  proofOf({ cause }: Finding): Proof {
    const [identity] = [...this.#numbers].find(([, number]): boolean => number === cause)!;
    return this.#events.get(identity)!.proof;
  }

  /** By subject. */
  get all(): Finding[] {
    const findings = this.#distinct.flatMap((event: ProofEvent): Finding | [] => this.#findingOf(event) ?? []);
    return findings.sort((a, b): number => a.subject.localeCompare(b.subject, "en"));
  }

  get notes(): string[] {
    const distinct = this.#distinct;
    const doubts = [...this.#doubts].filter(([identity]) => !this.#events.has(identity)).map(([, text]) => text);
    const unfinished = distinct.filter(({ shrunk }): boolean => shrunk !== "wholly").length;
    return [
      ...distinct.some(({ proof }): boolean => functionOf(proof.symptom) === "??") ? [NAMELESS] : [],
      ...doubts,
      ...unfinished > 0 ? [`there was no time to shrink ${plural(unfinished, "finding")} all the way`] : [],
    ];
  }
}
