// From a suspicion about a value to a finding, by an experiment in fresh copies that commands can repeat.
import type { Described } from "../../harness/agent_model.ts";
import type { AgentRun } from "../../harness/agent_run.ts";
import { attributeCommands, commandsOf } from "../../harness/commands.ts";
import { fetchRequest, traverseRequest } from "../../harness/requests.ts";
import type { FeedStep, RestartStep, Step, WaitStep } from "../../harness/scenario.ts";
import type { Severity } from "../../harness/symptoms/symptom.ts";
import { inputKey } from "../../inputs/kinds.ts";
import { quoteName } from "../../language/quoting.ts";
import { type Edit, editedText, type Field, lineAround, type SourceText } from "../../origins/fields/field.ts";
import { feedOf, Observer } from "../../origins/observer.ts";
import type { Snapshot } from "../../origins/snapshot.ts";
import type { RuleName } from "../../rules/table.ts";
import type { CheckState } from "../state.ts";

export const RESTART: RestartStep = { kind: "restart" };
/** So that the output has the values as numbers, and the instances by name. */
const SETTINGS = ["getdesc on", "getiname on"];

/** Metrics stand for their fetch, and "names" for a traversal of the dynamic names. */
export type Act = FeedStep | WaitStep | RestartStep | Described[] | "names";

export interface Experiment {
  start: FeedStep[];
  acts: Act[];
}

/** What the fetches and the traversals of an experiment gave, in order. */
export interface Results {
  snapshots: Snapshot[];
  names: string[][];
}

export interface Suspicion {
  rule: RuleName;
  metric: Described;
  seen: string;
  severity?: Severity;
  cause?: string;
  /** Whether each fetch counts, even for an agent that is slow to show a change. */
  isAboutFetches?: boolean;
  /** From the smallest to the surest. */
  experiments(): Experiment[];
  shows(results: Results): boolean;
}

export function waitFor(seconds: number): WaitStep {
  return { kind: "wait", seconds };
}

/** The text with only the lines of these fields and of their headings. JSON cannot be cut so. */
function excerpt(source: SourceText, fields: readonly Field[], edits: readonly Edit[]): string {
  if (/^\s*[[{]\s*["{[]/.test(source.text)) return editedText(source, edits);
  const kept = new Set(fields.flatMap(({ line, headingLine }) => [line, headingLine]));
  const cuts: Edit[] = [];
  for (let start = 0, line = 1; start < source.text.length; line++) {
    const { end } = lineAround(source.text, start);
    if (!kept.has(line)) cuts.push({ source, start, end, text: "" });
    start = end;
  }
  const isKept = ({ start }: Edit): boolean => !cuts.some((cut): boolean => cut.start <= start && start < cut.end);
  return editedText(source, [...cuts, ...edits.filter(isKept)]);
}

/** For the sources of the fields and of the edits. With `isCut`, a source keeps only the lines of those fields. */
export function feedsOfFields(fields: readonly Field[], edits: readonly Edit[], isCut: boolean = false): FeedStep[] {
  const sources = new Set([...fields, ...edits].map(({ source }): SourceText => source));
  return [...sources].map((source: SourceText): FeedStep => {
    const [own, ownEdits] = [
      fields.filter((each) => each.source === source),
      edits.filter((each) => each.source === source),
    ];
    return feedOf(source, isCut ? excerpt(source, own, ownEdits) : editedText(source, ownEdits));
  });
}

/** The same acts on the lines that matter, and on the whole sources. */
export function onExcerptAndWhole(fields: readonly Field[], edits: readonly Edit[], acts: Act[]): Experiment[] {
  return [true, false].map((isCut: boolean): Experiment => ({ start: feedsOfFields(fields, edits, isCut), acts }));
}

export class Prover implements Disposable {
  /** The metrics whose suspicions there was no time for. */
  readonly unproved: Set<string> = new Set();
  /** Its copies have only the feeds of an experiment, as the user's agent will. */
  #unfrozen: Observer | undefined;
  readonly #tried = new Set<string>();

  /** After `deadline`, only the first suspicion under each rule is followed up. */
  constructor(private readonly state: CheckState, readonly observer: Observer, private readonly deadline: number) {}

  wants(rule: RuleName, { name }: Described, severity?: Severity): boolean {
    return this.state.findings.wouldAdd({ rule, subject: name, request: "fetch", severity });
  }

  get #subtrees(): string[] {
    return this.observer.frozen.survey.model.inventory.subtrees;
  }

  #perform(observer: Observer, run: AgentRun, act: Exclude<Act, RestartStep>, results: Results): void {
    if (act === "names") {
      results.names.push(this.#subtrees.flatMap((top) => run.isOver ? [] : run.ask(traverseRequest(top)).answer ?? []));
    } else if (Array.isArray(act)) {
      const snapshot = observer.fetch(run, act);
      if (snapshot) results.snapshots.push(snapshot);
    } else if (act.kind === "feed") run.feed(act);
    else run.wait(act.seconds);
  }

  /** Nothing if a copy does not come through it. */
  play({ start, acts }: Experiment, observer: Observer = this.observer): Results | undefined {
    const results: Results = { snapshots: [], names: [] };
    const feeds = new Map(start.map((feed: FeedStep) => [inputKey(feed.input), feed]));
    let run = observer.start(start);
    try {
      for (const act of acts) {
        if (!run || run.isOver) return undefined;
        if (act !== "names" && !Array.isArray(act) && act.kind === "restart") {
          run[Symbol.dispose]();
          run = observer.start([...feeds.values()]);
          continue;
        }
        if (act !== "names" && !Array.isArray(act) && act.kind === "feed") feeds.set(inputKey(act.input), act);
        this.#perform(observer, run, act, results);
      }
      return run?.isOver === false ? results : undefined;
    } finally {
      run?.[Symbol.dispose]();
    }
  }

  #stepsOf(act: Act): Step[] {
    if (act === "names") return this.#subtrees.map(traverseRequest);
    return [Array.isArray(act) ? fetchRequest(act.map(({ name, pmid }) => ({ name, pmid }))) : act];
  }

  /** An agent that reads in a thread needs a moment, and another fetch, before each that counts. */
  #patiently({ start, acts }: Experiment): Experiment {
    return { start, acts: acts.flatMap((act: Act): Act[] => Array.isArray(act) ? [act, waitFor(1), act] : [act]) };
  }

  #isPatient({ isAboutFetches }: Suspicion): boolean {
    return this.observer.isLagging && !isAboutFetches;
  }

  /** As `play`, and with time for an agent that is slow to show a change. */
  playPatiently(experiment: Experiment, observer: Observer = this.observer): Results | undefined {
    if (!this.observer.isLagging) return this.play(experiment, observer);
    const results = this.play(this.#patiently(experiment), observer);
    return results && { ...results, snapshots: results.snapshots.filter((_, index): boolean => index % 2 === 1) };
  }

  #shows(suspicion: Suspicion, experiment: Experiment, observer: Observer): boolean {
    const results = this.#isPatient(suspicion)
      ? this.playPatiently(experiment, observer)
      : this.play(experiment, observer);
    return results !== undefined && suspicion.shows(results);
  }

  /** Reports it if an experiment bears it out, and returns whether one did. */
  prove(suspicion: Suspicion): boolean {
    const { state, observer } = this;
    const { rule, metric, seen, severity, cause } = suspicion;
    if (!this.wants(rule, metric, severity)) return false;
    if (this.#tried.has(rule) && performance.now() > this.deadline) return !this.unproved.add(metric.name);
    this.#tried.add(rule);
    const unfrozen = this.#unfrozen ??= new Observer(observer.frozen, observer.limits, state.spec);
    const all = suspicion.experiments();
    const distinct = [...new Map(all.map((each: Experiment) => [JSON.stringify(each), each])).values()];
    const least = distinct.find((experiment: Experiment): boolean => this.#shows(suspicion, experiment, unfrozen));
    const breach = {
      rule,
      subject: metric.name,
      request: "fetch",
      seen,
      severity,
      cause: cause ?? `${rule} ${metric.name}`,
    };
    const { attributes } = state.spec;
    if (least) {
      const { acts } = this.#isPatient(suspicion) ? this.#patiently(least) : least;
      const steps = acts.flatMap((act: Act): Step[] => this.#stepsOf(act));
      const { before, after } = commandsOf({ start: least.start, attributes, steps });
      state.add(breach, { before, after: [...SETTINGS, ...after] });
      return true;
    }
    // It may take the whole of the frozen input.
    if (!this.#shows(suspicion, all.at(-1)!, observer)) return false;
    const check = `check --only ${rule} ${quoteName(metric.name)}`;
    state.add(breach, { before: [], after: [...attributeCommands(attributes), check] });
    return true;
  }

  [Symbol.dispose](): void {
    this.#unfrozen?.[Symbol.dispose]();
  }
}
