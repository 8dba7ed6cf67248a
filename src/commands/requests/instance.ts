import { NO_INSTANCE } from "../../codec/constants.ts";
import { formatIndom } from "../../codec/format.ts";
import type { Instance } from "../../codec/pdu.ts";
import { word32 } from "../../language/operands.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";
import { numbered } from "../shared/layout.ts";
import { indomOperandOf } from "../shared/operands.ts";

interface InstanceQuestion {
  indom: number;
  wanted?: number | string;
}

interface InstanceAnswer extends InstanceQuestion {
  instances: Instance[];
}

/** The reply to a lookup by name has only the number, and the reverse. */
function instanceLine({ inst, name }: Instance, index: number, { length }: Instance[]): string {
  return numbered(index) + (length > 1 || inst !== NO_INSTANCE ? ` inst: ${inst}` : "") +
    (length > 1 || name ? ` name: "${name}"` : "");
}

function completed({ inst, name }: Instance, wanted: InstanceQuestion["wanted"]): Instance {
  return typeof wanted === "number" ? { inst: wanted, name } : { inst, name: name || (wanted ?? "") };
}

export const INSTANCE_COMMAND: Command = defineCommand({
  name: "instance",
  summary: "List an instance domain, or look up one instance",
  usage: ['instance indom# [ number | name | "name" ]'],
  addedUsage: ['instance metric [ number | name | "name" ]'],
  help: [
    "Lists an instance domain, or looks one instance up by its number or its name. An instance domain is " +
    "domain.serial, one number, or the name of a metric that has it.",
  ],
  examples: ["instance 253.0", "instance simple.color", 'instance 253.0 "red"'],
  completion: ["<indom> <instance>"],
  isRequest: true,
  read(args, session): InstanceQuestion {
    const indom = indomOperandOf(args, session);
    if (args.atEnd()) return { indom };
    return { indom, wanted: args.take("string") ?? args.take("word") ?? word32(args, "Instance") };
  },
  run({ indom, wanted }, { agent, out }): InstanceAnswer {
    out.narrate(`pmInDom: ${formatIndom(indom)}`);
    return { indom, wanted, instances: agent.require().instance(indom, wanted) };
  },
  plain({ instances }, { out }): void {
    if (instances.length === 0) out.line("Instance domain is empty");
    instances.forEach((...entry): void => out.line(instanceLine(...entry)));
  },
  json({ indom, wanted, instances }): Fields {
    return {
      indom: formatIndom(indom),
      instances: instances.map((each: Instance): Instance => completed(each, wanted)),
    };
  },
});
