import { LabelLevel, NO_INSTANCE } from "../codec/constants.ts";
import { formatIndom, formatPmid } from "../codec/format.ts";
import type { LabelSet } from "../codec/pdu.ts";
import type { Connection } from "../connection/connection.ts";
import { formatCluster } from "../connection/requests.ts";
import type { Arguments } from "./arguments.ts";
import { type Command, CommandError, type Result } from "./command.ts";
import { numbered } from "./metadata.ts";
import { clusterOperand, indomOperand, metricOperand } from "./operands.ts";
import type { Session } from "./session.ts";

interface LabelSubject {
  ident: number;
  heading?: string;
}

function labelSubject(level: string, args: Arguments, session: Session): LabelSubject {
  if (level === "context" || level === "domain") return { ident: NO_INSTANCE };
  if (level === "cluster" || level === "item") {
    const ident = level === "item" ? metricOperand(args, session) : clusterOperand(args);
    return { ident, heading: level === "item" ? `PMID: ${formatPmid(ident)}` : `Cluster: ${formatCluster(ident)}` };
  }
  const ident = indomOperand(args);
  return { ident, heading: `${level === "instances" ? "Instances of " : ""}pmInDom: ${formatIndom(ident)}` };
}

function labelSetRecord({ inst, json, labels }: LabelSet): Result {
  const parsed = (value: string): unknown => {
    try {
      // A number keeps its digits.
      return JSON.parse(
        value,
        (_, item, context?: { source?: string }) =>
          typeof item === "number" && Number.isInteger(item) && !Number.isSafeInteger(item) ? context?.source : item,
      );
    } catch {
      return value;
    }
  };
  return {
    inst: inst === NO_INSTANCE ? null : inst,
    labels: Object.fromEntries(labels.map(({ name, value }) => [name, parsed(value)])),
    json,
  };
}

function showLabels({ ident, heading }: LabelSubject, level: number, agent: Connection, session: Session): Result {
  const { out } = session;
  if (heading) out.line(heading);
  if (!agent.supports("label-request")) {
    throw new CommandError(
      `Error: PMDA Interface ${agent.info.dsoInterface} does not support labels; the agent has no labels`,
    );
  }
  if (level === LabelLevel.INSTANCES && !agent.isDso) session.sendProfile();
  const sets = agent.label(ident, level);
  if (sets.length === 0) {
    out.line(agent.isDso ? "Info: DSO label() returns 0" : "Info: __pmDecodeLabel() returns 0 label sets");
  }
  sets.forEach(({ inst, labels }: LabelSet, index: number): void => {
    out.line(inst === NO_INSTANCE ? "Labels:" : `${numbered(index)} Labels inst: ${inst}`);
    for (const { name, value } of labels) out.line(`    ${name}=${value}`);
  });
  return out.isJson ? { sets: sets.map(labelSetRecord) } : {};
}

export const LABEL_COMMAND: Command = {
  name: "label",
  usage: [
    "label context",
    "label domain",
    "label indom indom#",
    "label cluster cluster#",
    "label item metric",
    "label instances indom#",
  ],
  help: ["Shows the labels at one level. A cluster is domain.cluster."],
  examples: ["label item simple.color", "label instances 253.0"],
  completion: ["context|domain|cluster", "indom|instances <indom>", "item <metric>"],
  run(args, session): Result {
    const name = args.requireKeyword("context", "domain", "indom", "cluster", "item", "instances");
    const subject = labelSubject(name, args, session),
      level = LabelLevel[name.toUpperCase() as keyof typeof LabelLevel];
    args.end();
    return session.timed((agent: Connection): Result => ({
      level: name,
      ...showLabels(subject, level, agent, session),
    }));
  },
};
