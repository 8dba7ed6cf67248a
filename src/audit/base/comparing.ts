// What an agent has lost or changed since its base.
import { compare, type Compared } from "../../compare/compare.ts";
import type { ComparedBuild } from "../../compare/pair.ts";
import type { Selection } from "../../findings/selection.ts";
import type { Build } from "../build.ts";
import type { FedInput } from "../messages.ts";
import type { Phases, Stop } from "../phases.ts";

/** The most for other input than the frozen one. */
const VARYING_SECONDS = 30;

export interface CompareRequest {
  head: Build;
  base: Build;
  input: FedInput;
  selection: Selection;
  /** After these it is stopped. */
  seconds: number;
}

function comparedOf(build: Build, input: FedInput): ComparedBuild {
  const portable = (text: string): string => text.includes("/") ? build.paths.inText(text) : text;
  return { spec: build.specWith(input), namespace: build.namespace, portable };
}

/** What was found before a stop is kept. */
export function compareWithBase(request: CompareRequest, phases: Phases): Partial<Compared> & { stop?: Stop } {
  const { head, base, input, selection, seconds } = request;
  const builds = { old: comparedOf(base, input), new: comparedOf(head, input) };
  const options = {
    subtrees: [],
    selection,
    seconds: Math.min(VARYING_SECONDS, seconds / 2),
    operand: base.agent.folder,
  };
  let compared: Partial<Compared> = { findings: [] };
  const stop = phases.run("comparison with the base", seconds, (): void => {
    compared = compare(builds, options, (event): void => {
      if (event.kind === "finding") compared.findings!.push(event.finding);
      else phases.keepTime();
    });
  });
  return { ...compared, stop };
}
