// The namespace, and the commands that ask an agent about its dynamic names.
import type { ChildName } from "../agent/agent.ts";
import { formatPmid } from "../codec/format.ts";
import type { Connection } from "../connection/connection.ts";
import { defaultNamespacePath } from "../pmns/config.ts";
import { loadNamespace } from "../pmns/load.ts";
import { Namespace } from "../pmns/namespace.ts";
import { NamespaceError } from "../pmns/namespace_error.ts";
import type { Arguments } from "./arguments.ts";
import { type Command, CommandError, type Result } from "./command.ts";
import { dottedPmid } from "./operands.ts";
import type { Session } from "./session.ts";

/** Without a path, the default namespace. */
export function loadNamespaceOrExplain(path: string | undefined): Namespace {
  try {
    const file = path ?? defaultNamespacePath();
    return file === undefined ? new Namespace() : loadNamespace(file);
  } catch (error) {
    if (!(error instanceof NamespaceError)) throw error;
    const what = path === undefined ? "default namespace" : `namespace from "${path}"`;
    throw new CommandError(`${error.message}\ndbpmda: Cannot load ${what}: ${error.summary}`, "stderr");
  }
}

function askAboutNames(
  args: Arguments,
  session: Session,
  heading: string,
  question: (agent: Connection) => Result,
): Result {
  args.end();
  return session.timed((agent: Connection): Result => {
    if (!agent.supports("names")) {
      throw new CommandError(`Error: PMDA Interface ${agent.info.dsoInterface} does not support dynamic metric names`);
    }
    session.out.line(heading);
    return question(agent);
  });
}

function printNames(lines: string[], callback: string, session: Session): void {
  if (lines.length === 0 && session.agent().isDso) session.out.line(`Warning: DSO ${callback}() returns 0`);
  for (const line of lines) session.out.line(`   ${line}`);
}

function withKind({ name, isLeaf }: ChildName): string {
  return `${isLeaf ? "    leaf" : "non-leaf"} ${name}`;
}

function nameOperand(args: Arguments): string {
  return args.take("string") ?? args.require("word");
}

export const NAME_COMMANDS: Command[] = [{
  name: "children",
  usage: ["children metric-name"],
  help: ["Asks the agent for the names directly below a name in one of its dynamic subtrees."],
  examples: ["children sample.secret"],
  completion: ["<metric>"],
  run(args, session): Result {
    const name = nameOperand(args);
    return askAboutNames(args, session, `Metric: ${name}`, (agent: Connection): Result => {
      const children = agent.children(name);
      printNames(children.map(withKind), "children", session);
      return { name, children };
    });
  },
}, {
  name: "traverse",
  usage: ["traverse metric-name"],
  help: ["Asks the agent for every metric at or below a name in one of its dynamic subtrees."],
  examples: ["traverse sample.secret.foo"],
  completion: ["<metric>"],
  run(args, session): Result {
    const name = nameOperand(args);
    return askAboutNames(args, session, `Metric: ${name}`, (agent: Connection): Result => {
      const names = agent.traverse(name);
      printNames(agent.isDso ? names.map((name) => withKind({ name, isLeaf: true })) : names, "children", session);
      return { name, names };
    });
  },
}, {
  name: "pmid",
  usage: ["pmid metric-name"],
  help: ["Asks the agent for the PMID of a dynamic name."],
  examples: ["pmid sample.secret.bar"],
  completion: ["<metric>"],
  run(args, session): Result {
    const name = nameOperand(args);
    return askAboutNames(args, session, `Metric: ${name}`, (agent: Connection): Result => {
      const pmid = formatPmid(agent.pmid(name));
      printNames([pmid], "pmid", session);
      return { name, pmid };
    });
  },
}, {
  name: "name",
  usage: ["name pmid#"],
  help: ["Asks the agent for the dynamic names of a PMID, given as domain.cluster.item."],
  examples: ["name 29.0.1006"],
  run(args, session): Result {
    const pmid = dottedPmid(args);
    return askAboutNames(args, session, `PMID: ${formatPmid(pmid)}`, (agent: Connection): Result => {
      const names = agent.name(pmid);
      printNames(names, "name", session);
      return { pmid: formatPmid(pmid), names };
    });
  },
}, {
  name: "namespace",
  usage: ["namespace fname"],
  help: ["Replaces the namespace with the one in a PMNS file. If that fails, the one from the start is loaded again."],
  examples: ["namespace root"],
  completion: ["<path>"],
  run(args, session): Result {
    const path = args.fileName(), original = session.options.namespace;
    args.end();
    session.namespaceName = path;
    try {
      session.namespace = loadNamespaceOrExplain(path);
    } catch (error) {
      session.fail(error);
      if (!session.out.isJson) {
        session.out.errorLine(`dbpmda: Reload ${original ? `namespace from "${original}"` : "default namespace"}`);
      }
      session.namespace = loadNamespaceOrExplain(original);
    }
    return { file: path };
  },
}];
