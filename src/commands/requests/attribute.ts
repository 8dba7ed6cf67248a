import { attributeName, ATTRIBUTES } from "../../connection/attributes.ts";
import type { Arguments } from "../../language/arguments.ts";
import { CommandError } from "../../session/errors.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";

function attributeKey(args: Arguments): number {
  const name = args.take("string") ?? args.keyword(...ATTRIBUTES.flat());
  const key = name === undefined
    ? Number(args.require("number"))
    : ATTRIBUTES.findIndex((each) => each.includes(name)) + 1;
  return ATTRIBUTES[key - 1] ? key : args.fail(`Attribute (${name ?? key}) is not recognised`);
}

export const ATTRIBUTE_COMMAND: Command = defineCommand({
  name: "attr",
  summary: "Send an attribute of the client, such as its user",
  aliases: ["attribute"],
  usage: ["attr name [value]", "attr attr# [value]"],
  help: [
    "Tells the agent an attribute of the client's connection, as pmcd does after authentication. The value is quoted.",
    `From number 1 up, the attributes are ${ATTRIBUTES.map(([name]): string => name).join(", ")}.`,
  ],
  examples: ['attr "username" "pcp"', 'attr 11 "0"'],
  completion: [ATTRIBUTES.map(([name]): string => name).join("|")],
  isRequest: true,
  read: (args): { key: number; value?: string } => ({ key: attributeKey(args), value: args.take("string") }),
  run({ key, value }, { agent, out }): Fields {
    const connection = agent.require();
    if (!connection.supports("attribute")) {
      throw new CommandError(`Error: PMDA Interface ${connection.info.dsoInterface} does not support authentication`);
    }
    out.narrate(`Attribute: ${attributeName(key)}=${value ?? "''"}`);
    connection.attribute(key, value);
    agent.clients.noteAttribute(key, value);
    return { attribute: attributeName(key), value: value ?? null };
  },
  plain: (_, { out }): void => out.line("Success"),
});
