// Copies that get a recording in the place of their servers, and are asked for all their values round by round.
import { CopyInputs } from "../../inputs/copy_inputs.ts";
import type { ServerActivity } from "../../inputs/server/protocol.ts";
import type { NetworkRecording } from "../../inputs/server/recording.ts";
import { OpenError } from "../../transports/failure.ts";
import type { AgentModel, Described } from "../agent_model.ts";
import type { AgentRun } from "../agent_run.ts";
import { Copies } from "../copies.ts";
import type { LaunchSpec } from "../launch_spec.ts";
import { fetchRequest, traverseRequest } from "../requests.ts";
import type { FeedStep } from "../scenario.ts";
import { type Values, valuesIn } from "./values.ts";

/** What the survey of a copy has shown. */
export interface StudyBasis {
  spec: LaunchSpec;
  recording: NetworkRecording;
  model: AgentModel;
  /** Without those whose fetch ends the agent. */
  metrics: Described[];
  /** The PMIDs that had values with the real servers. */
  valued: ReadonlySet<number>;
  /** Once it is false, only what cannot be done without is tried. */
  hasTime(): boolean;
}

/** It has the recording as that was when it was made. */
export class RecordedCopies implements Disposable {
  readonly #copies: Copies;
  readonly #inputs: CopyInputs;

  constructor(readonly basis: StudyBasis) {
    const { spec, recording } = basis;
    this.#copies = new Copies(spec);
    this.#inputs = new CopyInputs([...spec.feeds, { recording }]);
  }

  /** Nothing if it does not start. */
  start(start: FeedStep[] = []): AgentRun | undefined {
    const { metrics, subtrees } = this.basis.model.inventory;
    // An agent may have no metrics until it is asked for their names.
    const tops = metrics.some(({ isDynamic }) => isDynamic) ? subtrees.filter(Boolean) : [];
    try {
      const run = this.#copies.start({ inputs: this.#inputs, start });
      for (const top of tops) if (!run.isOver) run.ask(traverseRequest(top));
      return run;
    } catch (error) {
      if (!(error instanceof OpenError)) throw error;
    }
  }

  /** A wait and a fetch. Nothing from a copy that has ended. */
  round(run: AgentRun | undefined, seconds: number): Values | undefined {
    const { metrics, model } = this.basis;
    if (!run || run.isOver) return undefined;
    run.wait(seconds);
    const answer = metrics.length > 0 ? run.ask(fetchRequest(metrics)).answer : [];
    return run.isOver ? undefined : valuesIn(answer, model);
  }

  /** Since the last call. */
  takeActivity(): ServerActivity[] {
    return this.#inputs.network!.takeActivity().servers;
  }

  [Symbol.dispose](): void {
    this.#inputs.close();
  }
}
