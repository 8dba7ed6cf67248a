// From what a rule or a run has seen to a finding, with the least scenario that shows it.
import type { ValueSet } from "../codec/pdu.ts";
import type { Breach } from "../findings/finding.ts";
import { causeOf } from "../findings/findings.ts";
import { attributeCommands, commandsOf } from "../harness/commands.ts";
import { commandsShowing, needsPduTrace, seenIn } from "../harness/proof_text.ts";
import type { Reply } from "../harness/readiness.ts";
import type { Proof, Reproducer } from "../harness/reproducer.ts";
import { type Attribute, indomSubject, type Request, WHOLE_PROFILE } from "../harness/requests.ts";
import { isRequest, type Scenario } from "../harness/scenario.ts";
import type { Test } from "../harness/shrink.ts";
import { isMisuse, type Symptom } from "../harness/symptoms/symptom.ts";
import { quoteName } from "../language/quoting.ts";
import { instanceText } from "../rules/instances.ts";
import { PMCD_REPLY_SECONDS } from "../transports/channel.ts";
import type { CheckedAgent } from "./checked_agent.ts";
import type { CheckState } from "./state.ts";

const MOST_COMMANDS = 40;
/** For the symptom of a run, for each breach of a rule about replies, and for all of those together. */
const SHRINKING_MS = { symptom: 20_000, breach: 4000, allBreaches: 20_000 };

/** Whether these replies, one for each request of the scenario, still break the rule. */
type Shows = (replies: Reply<unknown>[], scenario: Scenario) => boolean;

export interface Details extends Pick<Symptom, "cause" | "severity" | "log"> {
  /** Requests that only show the reader what to compare with. */
  context?: Request[];
  /** Commands that make the output show it. */
  settings?: string[];
  /** Left out, all the requests are needed. */
  shows?: Shows;
}

/** The parts of replies that stay the same from one fresh agent to the next. */
function gistOf(replies: Reply<unknown>[]): string {
  const gistOfItem = ({ error, values }: Partial<ValueSet>): unknown => [error, !values?.length];
  return JSON.stringify(
    replies.map(({ code, answer }) =>
      code ?? (Array.isArray(answer) ? [...new Set(answer.map((item) => String(gistOfItem(item))))] : answer)
    ),
  );
}

function requestKindOf(request: Request | undefined): string {
  return request?.kind.split(" ")[0] ?? "open";
}

function isOneFetchRepeated([first, ...rest]: Request[]): boolean {
  return first.kind === "fetch" && first.pmids!.length === 1 && first.profile === WHOLE_PROFILE && !first.client &&
    rest.every(({ command, client }): boolean => command === first.command && !client);
}

export class Reporting {
  /** By cause: the attributes that its first finding turned out to need. */
  readonly #neededAttributes = new Map<string, readonly Attribute[]>();
  #shrinkingMsLeft = SHRINKING_MS.allBreaches;

  constructor(
    private readonly state: CheckState,
    private readonly known: CheckedAgent,
    readonly reproducer: Reproducer,
  ) {}

  #shrinkReplies(scenario: Scenario, shows: Shows, isAllowed: Test, milliseconds: number): Scenario {
    return this.reproducer.smallest(scenario, (candidate: Scenario): boolean => {
      const replies = isAllowed(candidate) ? this.reproducer.repliesIn(candidate) : [];
      const isWhole = replies.length > 0 && replies.length === candidate.steps.filter(isRequest).length;
      return isWhole && shows(replies, candidate);
    }, Date.now() + milliseconds);
  }

  /** The least form of `scenario` whose replies pass the test. */
  smallest(scenario: Scenario, shows: Shows): Scenario {
    const started = Date.now();
    const least = this.#shrinkReplies(
      scenario,
      shows,
      () => true,
      Math.min(SHRINKING_MS.breach, this.#shrinkingMsLeft),
    );
    this.#shrinkingMsLeft -= Date.now() - started;
    return least;
  }

  /** With the same requests, and only the attributes that change their replies. */
  #withFewestAttributes(scenario: Scenario, cause: string): Scenario {
    if (!this.#neededAttributes.has(cause)) {
      let gist: string | undefined;
      const isUnchanged = (replies: Reply<unknown>[]): boolean =>
        gistOf(replies) === (gist ??= gistOf(this.reproducer.repliesIn(scenario)));
      const hasSameSteps = ({ steps }: Scenario): boolean => steps === scenario.steps;
      const least = this.#shrinkReplies(scenario, isUnchanged, hasSameSteps, SHRINKING_MS.breach);
      this.#neededAttributes.set(cause, least.attributes);
    }
    return { ...scenario, attributes: this.#neededAttributes.get(cause)! };
  }

  /** For a rule that the replies in `scenario` break. Without a subject, it is that of the last request. */
  reportReplies(rule: string, subject: string | undefined, seen: string, scenario: Scenario, details: Details): void {
    const { context = [], settings = [], shows, ...rest } = details;
    const breachIn = ({ steps }: Scenario): Omit<Breach, "reproduce"> => {
      const last = steps.findLast(isRequest);
      return { ...rest, rule, subject: subject ?? last!.subject, seen, request: requestKindOf(last) };
    };
    const breach = breachIn(scenario);
    let least = scenario;
    if (this.state.findings.wouldAdd(breach)) {
      if (shows) least = this.smallest(least, shows);
      // A shrinking that ran out of time may not have come to them.
      if (least.attributes.length > 0) least = this.#withFewestAttributes(least, causeOf(breach));
    }
    const { before, after } = commandsOf({ ...least, steps: [...context, ...least.steps] });
    const shown = [...needsPduTrace(rule) ? ["debug pdu"] : [], ...settings, ...after];
    this.state.add(breachIn(least), { before, after: shown });
  }

  /** For what takes more requests than commands could list. `check` is told to keep to `about`, if that is a name. */
  reportByCheck(breach: Omit<Breach, "reproduce">, about: string = ""): void {
    const { known, state } = this;
    const served = [...known.indoms].find(([indom]): boolean => indomSubject(indom) === about)?.[1][0].name;
    const name = known.inventory.metrics.some(({ name }): boolean => name === about) ? about : served;
    const command = `check --only ${breach.rule}${name === undefined ? "" : ` ${quoteName(name)}`}`;
    state.add(breach, { before: [], after: [...attributeCommands(state.spec.attributes), command] });
  }

  #instanceText({ profile }: Request): string {
    const [{ indom, exclude, instances } = { indom: 0, exclude: false, instances: [] }] = profile?.indoms ?? [];
    const listed = exclude && instances.length === 1 ? this.known.listings.get(indom)?.instances : undefined;
    const instance = listed?.find(({ inst }): boolean => inst === instances[0]);
    return instance ? `, for instance ${instanceText(instance)}` : "";
  }

  #subjectOf({ rule, request, pmid, isInBackground }: Symptom, usualClient: number): string {
    // Attributes go before a client's first request, whichever that is.
    if (rule === "attribute-refused") return "clients";
    const metric = pmid === undefined ? undefined : this.known.nameOf(pmid);
    const isOfClients = request && usualClient >= 0 && (request.client ?? usualClient) !== usualClient;
    return metric ?? (isOfClients ? "clients" : request?.subject) ?? (isInBackground ? "another thread" : "start-up");
  }

  #breachOf({ scenario, symptom }: Proof, usualClient: number): Omit<Breach, "reproduce"> {
    const { request, pmid } = symptom;
    const subject = this.#subjectOf(symptom, isMisuse(symptom) ? usualClient : -1);
    const isOfOneAmongMany = pmid !== undefined && subject === this.known.nameOf(pmid) && request?.subject !== subject;
    const seen = isOfOneAmongMany ? `for this metric ${symptom.seen}` : seenIn({ scenario, symptom });
    const cause = symptom.cause ?? `${symptom.rule} ${symptom.seen.replace(/\d+/g, "")}`;
    return {
      ...symptom,
      subject,
      cause,
      seen: seen + (request ? this.#instanceText(request) : ""),
      request: requestKindOf(request),
    };
  }

  shrink(proof: Proof): Proof {
    return this.reproducer.shrink(proof, Date.now() + SHRINKING_MS.symptom);
  }

  /** `isShown` says whether the scenario shows it. If not, the commands are a `check`. */
  reportProof(proof: Proof, usualClient: number, isShown: boolean = true): void {
    const { scenario, symptom: { request } } = proof;
    const breach = this.#breachOf(proof, usualClient);
    if (request?.isForUnknown && this.state.findings.knowsCauseOf(breach)) return;
    if (!isShown) return this.reportByCheck(breach, request?.client ? "" : breach.subject);
    const commands = commandsShowing(proof, Math.min(this.reproducer.hangSeconds, PMCD_REPLY_SECONDS));
    if (scenario.steps.length === 1 || commands.after.length <= MOST_COMMANDS) return this.state.add(breach, commands);
    const requests = scenario.steps.filter(isRequest);
    if (proof.symptom.needsProbe || !isOneFetchRepeated(requests)) return this.reportByCheck(breach);
    const bench = `bench --count ${requests.length * 2} ${quoteName(requests[0].subject)}`;
    this.state.add(breach, { ...commands, after: [...attributeCommands(scenario.attributes), bench] });
  }
}
