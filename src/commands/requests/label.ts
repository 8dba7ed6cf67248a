import { LabelLevel, NO_INSTANCE } from "../../codec/constants.ts";
import { formatIndom, formatPmid } from "../../codec/format.ts";
import type { LabelSet } from "../../codec/pdu.ts";
import type { Arguments } from "../../language/arguments.ts";
import { clusterOperand } from "../../language/operands.ts";
import { CommandError } from "../../session/errors.ts";
import type { Session } from "../../session/session.ts";
import { formatCluster } from "../../transports/requests.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";
import { numbered } from "../shared/layout.ts";
import { indomOperandOf, metricOperand } from "../shared/operands.ts";
import { labelsRecord } from "../shared/records.ts";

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
  const ident = indomOperandOf(args, session);
  return { ident, heading: `${level === "instances" ? "Instances of " : ""}pmInDom: ${formatIndom(ident)}` };
}

function labelSetRecord({ inst, json, labels }: LabelSet): Fields {
  return { inst: inst === NO_INSTANCE ? null : inst, labels: labelsRecord(labels), json };
}

interface LabelQuestion extends LabelSubject {
  level: string;
}

interface LabelAnswer {
  level: string;
  sets: LabelSet[];
}

function askLabels({ ident, heading, level }: LabelQuestion, { agent, out }: Session): LabelAnswer {
  const connection = agent.require();
  if (heading) out.narrate(heading);
  if (!connection.supports("label-request")) {
    throw new CommandError(
      `Error: PMDA Interface ${connection.info.dsoInterface} does not support labels; the agent has no labels`,
    );
  }
  if (level === "instances" && !connection.isDso) agent.sendProfile();
  return { level, sets: connection.label(ident, LabelLevel[level.toUpperCase() as keyof typeof LabelLevel]) };
}

function printLabels({ sets }: LabelAnswer, { agent, out }: Session): void {
  if (sets.length === 0) {
    out.line(agent.require().isDso ? "Info: DSO label() returns 0" : "Info: __pmDecodeLabel() returns 0 label sets");
  }
  sets.forEach(({ inst, labels }: LabelSet, index: number): void => {
    out.line(inst === NO_INSTANCE ? "Labels:" : `${numbered(index)} Labels inst: ${inst}`);
    for (const { name, value } of labels) out.line(`    ${name}=${value}`);
  });
}

export const LABEL_COMMAND: Command = defineCommand({
  name: "label",
  summary: "Show the labels at one level",
  usage: [
    "label context",
    "label domain",
    "label indom indom#",
    "label cluster cluster#",
    "label item metric",
    "label instances indom#",
  ],
  addedUsage: ["label indom metric", "label instances metric"],
  help: ["Shows the labels at one level. A cluster is domain.cluster. A metric's name stands for its instance domain."],
  examples: ["label item simple.color", "label instances 253.0", "label indom simple.color"],
  completion: ["context|domain|cluster", "indom|instances <indom>", "item <metric>"],
  isRequest: true,
  read(args, session): LabelQuestion {
    const level = args.withHints(
      (): string => args.requireKeyword("context", "domain", "indom", "cluster", "item", "instances"),
      (rest: string): string[] =>
        /^[A-Za-z]\w*\.[\w.]+$/.test(rest.trim())
          ? [`This takes a level first: \`label item ${rest.trim()}\`. \`info\` shows the labels of every level.`]
          : [],
    );
    return { level, ...labelSubject(level, args, session) };
  },
  run: askLabels,
  plain: printLabels,
  json: ({ level, sets }): Fields => ({ level, sets: sets.map(labelSetRecord) }),
});
