import type { Connection } from "../connection/connection.ts";
import type { Arguments } from "./arguments.ts";
import { type Command, CommandError, type Result } from "./command.ts";

/** Each attribute's spellings, from number 1 up. The first is the one that is shown. */
const ATTRIBUTES: readonly string[][] = (
  "protocol secure compress userauth,authorise,authorize username,user authname password,pass method,authmeth realm " +
  "unixsock,unix userid,uid groupid,gid local processid,pid container exclusive"
).split(" ").map((spellings: string): string[] => spellings.split(","));

function attributeKey(args: Arguments): number {
  const name = args.take("string") ?? args.keyword(...ATTRIBUTES.flat());
  const key = name === undefined
    ? Number(args.require("number"))
    : ATTRIBUTES.findIndex((each) => each.includes(name)) + 1;
  return ATTRIBUTES[key - 1] ? key : args.fail(`Attribute (${name ?? key}) is not recognised`);
}

export const ATTRIBUTE_COMMAND: Command = {
  name: "attr",
  aliases: ["attribute"],
  usage: ["attr name [value]", "attr attr# [value]"],
  help: [
    "Tells the agent an attribute of the client's connection, as pmcd does after authentication. The value is quoted.",
    `From number 1 up, the attributes are ${ATTRIBUTES.map(([name]): string => name).join(", ")}.`,
  ],
  examples: ['attr "username" "pcp"', 'attr 11 "0"'],
  completion: [ATTRIBUTES.map(([name]): string => name).join("|")],
  run(args, session): Result {
    const key = attributeKey(args), value = args.take("string"), [name] = ATTRIBUTES[key - 1];
    args.end();
    return session.timed((agent: Connection): Result => {
      if (!agent.supports("attribute")) {
        throw new CommandError(`Error: PMDA Interface ${agent.info.dsoInterface} does not support authentication`);
      }
      session.out.line(`Attribute: ${name}=${value ?? "''"}`);
      agent.attribute(key, value);
      session.out.line("Success");
      return { attribute: name, value: value ?? null };
    });
  },
};
