// From a symptom in a long run to the requests that cause it.
import type { AgentRun } from "../harness/agent_run.ts";
import { requestText } from "../harness/proof_text.ts";
import { isSameSymptom, type Proof, type Reproducer } from "../harness/reproducer.ts";
import type { Request } from "../harness/requests.ts";
import type { Scenario } from "../harness/scenario.ts";
import { isFatal, isMisuse, isStall, type Symptom } from "../harness/symptoms/symptom.ts";
import { Checking } from "../probe/heap_probe.ts";
import type { Reporting } from "./reporting.ts";
import type { CheckState } from "./state.ts";

/** How a symptom comes about in an agent without the probe. */
export type Origin = "one request" | "earlier requests" | "the probe";

function aloneIn({ scenario }: AgentRun, request: Request | undefined): Scenario {
  return { ...scenario, steps: request ? [request] : [] };
}

export class Blame {
  /** By the kind of request and the cause. */
  readonly #origins = new Map<string, Origin>();
  /** The places in the code that have misused memory. */
  readonly #misusers = new Set<string>();
  readonly #reproducer: Reproducer;

  constructor(private readonly state: CheckState, private readonly reporting: Reporting) {
    this.#reproducer = reporting.reproducer;
  }

  #report(run: AgentRun, whole: Proof, isWorthShrinking: boolean = true): void {
    const { state, reporting } = this;
    const proof = isWorthShrinking ? reporting.shrink(whole) : whole;
    const { symptom, symptom: { request } } = proof;
    if (!isMisuse(symptom) || !state.findings.knowsCauseOf(symptom)) reporting.reportProof(proof, run.client);
    state.hasDoneHarm ||= isFatal(symptom) || isStall(symptom) || isMisuse(symptom) || symptom.rule === "not-ready";
    if (request && request.kind !== "close") state.avoid(request);
  }

  #recursUnderProbe({ scenario }: AgentRun): boolean {
    using player = this.#reproducer.playerFor(scenario, { checking: Checking.USUAL });
    player.play(scenario.steps);
    return player.takeSymptoms().some(isFatal);
  }

  /** Only what an agent does without the probe is a finding. */
  #findOrigin(run: AgentRun, request: Request, symptom: Symptom): Origin {
    const scenario = aloneIn(run, request);
    const history = { ...run.scenario, steps: [...run.scenario.steps] };
    const alone = isStall(symptom) && !run.probe ? { scenario, symptom } : this.#reproducer.confirm(scenario, symptom);
    const proof = alone ?? (history.steps.length > 1 ? this.#reproducer.confirm(history, symptom) : undefined);
    if (proof) this.#report(run, proof);
    else if (run.probe && (isStall(symptom) || this.#recursUnderProbe(run))) {
      this.state.notes.add(`Only under the probe, on ${requestText(request)} ${symptom.seen}. That is not counted.`);
      return "the probe";
    } else {
      const unrepeated = { ...symptom, seen: `${symptom.seen}; a fresh agent did not do so again` };
      this.#report(run, { scenario, symptom: unrepeated }, false);
    }
    return alone ? "one request" : "earlier requests";
  }

  /** Reports the symptom with which `request` failed, and the requests that it takes. */
  traceFailure(run: AgentRun, request: Request, symptom: Symptom): Origin {
    const scenario = aloneIn(run, request);
    if (run.hasMisusedMemory && run.isOver && !isStall(symptom)) {
      // The misuse of memory is the finding, and this may be only its effect.
      const proof = this.#reproducer.confirm(scenario, symptom);
      if (!proof && run.scenario.steps.length > 1) return "earlier requests";
      this.state.avoid(request);
      if (!proof || isMisuse(proof.symptom)) return "one request";
    }
    const key = `${request.kind} ${symptom.cause ?? symptom.rule}`;
    const known = isFatal(symptom) || isStall(symptom) ? this.#origins.get(key) : "one request";
    // Each try at a stall takes seconds.
    const isWorthShrinking = !isStall(symptom) || (request.pmids?.length ?? 0) > 1;
    if (known === "one request") {
      this.#report(run, { scenario, symptom }, isWorthShrinking && symptom.rule !== "not-ready");
    }
    if (known === "the probe") this.state.avoid(request);
    if (!known) this.#origins.set(key, this.#findOrigin(run, request, symptom));
    return known ?? this.#origins.get(key)!;
  }

  /** The probe may see damage only some requests after it was done. */
  #reportProbed(run: AgentRun, symptom: Symptom): void {
    const { state: { findings }, reporting } = this;
    const scenario = aloneIn(run, symptom.request);
    const isWorthTracing = !findings.knowsCauseOf(symptom) && findings.wants(symptom.rule);
    for (const candidate of isWorthTracing ? [scenario, run.scenario] : []) {
      const proof = this.#reproducer.confirm(candidate, symptom);
      if (proof && isSameSymptom(proof.symptom, symptom)) {
        return reporting.reportProof(reporting.shrink(proof), run.client);
      }
    }
    reporting.reportProof({ scenario, symptom }, run.client, false);
  }

  #reportLogged(run: AgentRun, symptom: Symptom): void {
    const { request, rule, cause } = symptom;
    const whole = { scenario: aloneIn(run, request), symptom };
    if (rule === "not-ready") return this.#report(run, whole, false);
    const isNew = !this.state.findings.knowsCauseOf(symptom) && request !== undefined;
    const proof = isNew ? this.reporting.shrink(whole) : whole;
    // The client gets an error, as it should.
    const lenience = rule === "traceback" && request?.isForUnknown &&
      { severity: "warning" as const, cause: `${cause} unknown` };
    this.reporting.reportProof({ ...proof, symptom: { ...proof.symptom, ...lenience } }, run.client);
  }

  /** For those that the agent survived, or that the probe saw before its end. */
  reportSymptoms(run: AgentRun, symptoms: Symptom[]): void {
    const { state } = this;
    for (const symptom of symptoms) {
      const { rule, request, pmid, accessedAt } = symptom;
      if (request?.isGuess) continue;
      if (symptom.garblesValue && pmid !== undefined) state.garbled.add(pmid);
      if (accessedAt !== undefined && this.#misusers.size === this.#misusers.add(accessedAt).size) continue;
      state.hasDoneHarm ||= isMisuse(symptom);
      // Each fresh agent shows a symptom anew, and a batch shows what its metrics have shown alone.
      const isOfBatch = (request?.pmids?.length ?? 1) > 1 && pmid === undefined;
      const isOnce = isOfBatch || isMisuse(symptom) || /^(dso-|attribute-|not-ready)/.test(rule);
      if (isOnce && state.findings.knowsCauseOf(symptom)) continue;
      if (symptom.needsProbe) this.#reportProbed(run, symptom);
      else this.#reportLogged(run, symptom);
    }
  }
}
