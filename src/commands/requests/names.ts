// The commands that ask an agent about its dynamic names.
import type { ChildName } from "../../agent/agent.ts";
import { formatPmid } from "../../codec/format.ts";
import type { Connection } from "../../connection/connection.ts";
import type { Arguments } from "../../language/arguments.ts";
import { dottedPmid } from "../../language/operands.ts";
import { quoteName } from "../../language/quoting.ts";
import { CommandError } from "../../session/errors.ts";
import type { Session } from "../../session/session.ts";
import { type Command, defineCommand } from "../command.ts";
import { isDynamic } from "../shared/hints.ts";

function agentForNames(heading: string, { agent, out }: Session): Connection {
  const connection = agent.require();
  if (!connection.supports("names")) {
    throw new CommandError(
      `Error: PMDA Interface ${connection.info.dsoInterface} does not support dynamic metric names`,
    );
  }
  out.narrate(heading);
  return connection;
}

/** The namespace answers for static names, so an agent knows nothing of them. */
function hintIfStatic(name: string, session: Session): void {
  if (isDynamic(name, session) || session.names.namespace.leaves(name).length === 0) return;
  session.reporter.hint(`${name} is a static name, and this asks for dynamic ones. Try \`info ${quoteName(name)}\``);
}

function askAbout<Answer>(name: string, session: Session, question: (agent: Connection) => Answer): Answer {
  let answer: Answer | undefined;
  try {
    answer = question(agentForNames(`Metric: ${name}`, session));
    return answer;
  } finally {
    const isFruitless = answer === undefined || (Array.isArray(answer) && answer.length === 0);
    if (isFruitless && session.audience.hasPerson) hintIfStatic(name, session);
  }
}

function printNames(lines: string[], callback: string, session: Session): void {
  if (lines.length === 0 && session.agent.require().isDso) session.out.line(`Warning: DSO ${callback}() returns 0`);
  for (const line of lines) session.out.line(`   ${line}`);
}

function withKind({ name, isLeaf }: ChildName): string {
  return `${isLeaf ? "    leaf" : "non-leaf"} ${name}`;
}

function nameOperand(args: Arguments): string {
  return args.take("string") ?? args.require("word");
}

export const CHILDREN_COMMAND: Command = defineCommand({
  name: "children",
  summary: "List the dynamic names directly below a name",
  usage: ["children metric-name"],
  help: ["Asks the agent for the names directly below a name in one of its dynamic subtrees."],
  examples: ["children sample.secret"],
  completion: ["<metric>"],
  isRequest: true,
  read: nameOperand,
  run: (name, session) => ({ name, children: askAbout(name, session, (agent) => agent.children(name)) }),
  plain: ({ children }, session): void => printNames(children.map(withKind), "children", session),
});

export const TRAVERSE_COMMAND: Command = defineCommand({
  name: "traverse",
  summary: "List all the dynamic metrics below a name",
  usage: ["traverse metric-name"],
  help: ["Asks the agent for every metric at or below a name in one of its dynamic subtrees."],
  examples: ["traverse sample.secret.foo"],
  completion: ["<metric>"],
  isRequest: true,
  read: nameOperand,
  run: (name, session) => ({ name, names: askAbout(name, session, (agent) => agent.traverse(name)) }),
  plain({ names }, session): void {
    const { isDso } = session.agent.require();
    printNames(
      isDso ? names.map((name: string): string => withKind({ name, isLeaf: true })) : names,
      "children",
      session,
    );
  },
});

export const PMID_COMMAND: Command = defineCommand({
  name: "pmid",
  summary: "Look up the PMID of a dynamic name",
  usage: ["pmid metric-name"],
  help: ["Asks the agent for the PMID of a dynamic name."],
  examples: ["pmid sample.secret.bar"],
  completion: ["<metric>"],
  isRequest: true,
  read: nameOperand,
  run: (name, session) => ({ name, pmid: formatPmid(askAbout(name, session, (agent) => agent.pmid(name))) }),
  plain: ({ pmid }, session): void => printNames([pmid], "pmid", session),
});

export const NAME_COMMAND: Command = defineCommand({
  name: "name",
  summary: "Look up the dynamic names of a PMID",
  usage: ["name pmid#"],
  help: ["Asks the agent for the dynamic names of a PMID, given as domain.cluster.item."],
  examples: ["name 29.0.1006"],
  isRequest: true,
  read: dottedPmid,
  run(pmid, session): { pmid: string; names: string[] } {
    const dotted = formatPmid(pmid);
    return { pmid: dotted, names: agentForNames(`PMID: ${dotted}`, session).name(pmid) };
  },
  plain: ({ names }, session): void => printNames(names, "name", session),
});
