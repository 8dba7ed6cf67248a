import { formatPmid } from "../../../codec/format.ts";
import type { Arguments } from "../../../language/arguments.ts";
import type { Leaf } from "../../../pmns/namespace.ts";
import type { Session } from "../../../session/session.ts";
import { STDOUT } from "../../../system/descriptors.ts";
import { throwIfSignalled } from "../../../system/signals.ts";
import { terminalColumns, terminalRows } from "../../../system/terminal.ts";
import { type Command, defineCommand, type Fields } from "../../command.ts";
import { descRecord, errorRecord, labelsRecord, valueSetRecord } from "../../shared/records.ts";
import { type Choice, chosenMetrics, readChoice } from "./choice.ts";
import { type Portrait, Portraitist, type Sketch } from "./portrait.ts";
import { type Limits, TextView } from "./text_view.ts";

const NO_LIMITS: Limits = { columns: Infinity, lines: Infinity, values: Infinity };
/** A listing may take this many rows even on a smaller terminal. */
const LEAST_LISTED = 40;
const PORTRAYED_LINES = 100;
const SHOWN_VALUES = { ofOneMetric: 40, ofSeveral: 10 };

interface Wish {
  choices: Choice[];
  isBrief: boolean;
  isWhole: boolean;
}

/** The agent is asked about a metric only as a view comes to it. */
interface Browsing extends Wish {
  metrics: Leaf[];
  portraitist: Portraitist;
}

function readWish(args: Arguments): Wish {
  const wish: Wish = { choices: [], isBrief: false, isWhole: false };
  while (!args.atEnd()) {
    if (args.option("all", "a")) wish.isWhole = true;
    else if (args.option("brief", "t")) wish.isBrief = true;
    else if (!args.match(/,/y)) wish.choices.push(readChoice(args));
  }
  wish.isBrief ||= wish.choices.length === 0;
  return wish;
}

function print({ choices, isBrief, metrics, portraitist }: Browsing, session: Session, limits: Limits): void {
  const view = new TextView(portraitist, limits, choices.map(({ typed }): string => typed), session);
  if (isBrief) view.list(metrics);
  else view.portray(metrics);
}

function terminalLimits({ isBrief, isWhole, metrics }: Browsing): Limits {
  if (isWhole) return NO_LIMITS;
  return {
    columns: terminalColumns(STDOUT),
    lines: isBrief ? Math.max(LEAST_LISTED, terminalRows(STDOUT) - 8) : PORTRAYED_LINES,
    values: metrics.length === 1 ? SHOWN_VALUES.ofOneMetric : SHOWN_VALUES.ofSeveral,
  };
}

function sketchRecord({ name, pmid, desc, oneLine, error }: Sketch): Fields {
  return {
    name,
    pmid: formatPmid(pmid),
    ...desc && descRecord(desc),
    oneLine: oneLine ?? null,
    ...error !== undefined && errorRecord(error),
  };
}

function portraitRecord(portrait: Portrait, { instanceNames }: Portraitist, session: Session): Fields {
  const { desc, help, labels, values, instanceLabels } = portrait;
  const records = valueSetRecord(portrait, desc, instanceNames, session).values as Fields[];
  return {
    ...sketchRecord(portrait),
    help: help ?? null,
    labels: labelsRecord(labels),
    values: records.map((record: Fields, index: number): Fields => {
      const own = instanceLabels.get(values[index].inst);
      return own?.length ? { ...record, labels: labelsRecord(own) } : record;
    }),
  };
}

/** If the agent fails, the record keeps the metrics that came before. */
function infoRecord({ isBrief, metrics, portraitist }: Browsing, session: Session): Fields {
  const records: Fields[] = [];
  try {
    for (const metric of metrics) {
      throwIfSignalled();
      if (isBrief) records.push(sketchRecord(portraitist.sketch(metric)));
      else records.push(portraitRecord(portraitist.portray(metric), portraitist, session));
    }
  } catch (error) {
    session.reporter.fail(error);
  }
  return { metrics: records };
}

export const INFO_COMMAND: Command = defineCommand({
  name: "info",
  summary: "List the agent's metrics, or show all about some of them",
  isAdded: true,
  isRequest: true,
  standsAlone: true,
  usage: ["info [ --all ] [ --brief ] [ name ... ]"],
  help: [
    "Alone, lists the agent's metrics, static and dynamic, each with its line of help. With names, it shows each " +
    "metric's help, descriptor, labels and values, within the profile. `--brief` only lists them, and fetches nothing.",
    "A name is a metric, a subtree, a PMID, or a glob with `*`, `?` or `[a-z]`, in which `*` also matches dots. One " +
    "that matches nothing is an error. Names that only the agent knew are added to the namespace.",
    "On a terminal, long listings and wide lines are cut, unless `--all` is given. `-a` and `-t` are short for the " +
    "options.",
  ],
  examples: ["info", "info simple.color", "info --brief *.time.*"],
  completion: ["--all|--brief|<metric> ..."],
  read: readWish,
  run(wish, session): Browsing {
    return { ...wish, metrics: chosenMetrics(wish.choices, session), portraitist: new Portraitist(session) };
  },
  plain: (browsing, session): void => print(browsing, session, NO_LIMITS),
  terminal: (browsing, session): void => print(browsing, session, terminalLimits(browsing)),
  json: infoRecord,
});
