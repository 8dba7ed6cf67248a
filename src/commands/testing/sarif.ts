// `--sarif`: the option of a command, whose file is written as that ends, and the flag, whose file is the whole run's.
import { fileOf } from "../../connection/discovery/configured_agent.ts";
import { rootOfTree } from "../../connection/discovery/source_tree.ts";
import type { Finding } from "../../findings/finding.ts";
import { Locator } from "../../findings/sarif/locator.ts";
import { type LocatedFinding, SARIF_LOG, sarifLog } from "../../findings/sarif/log.ts";
import { SourceFiles } from "../../findings/sarif/source_files.ts";
import type { Arguments } from "../../language/arguments.ts";
import { RULES } from "../../rules/table.ts";
import { CommandError } from "../../session/errors.ts";
import type { Session } from "../../session/session.ts";
import { errorText, statOf } from "../../system/files.ts";
import { checkOutput, writeOutput } from "../../system/output_file.ts";
import { isAtOrBelow } from "../../system/paths.ts";
import { agentName } from "../shared/agent_name.ts";

export const UNFINISHED = "A test did not come to its end, so findings may be missing";

export interface AgentFindings {
  findings: Finding[];
  name: string;
  /** Its program, or else its folder. Nothing for an agent that we did not start. */
  file?: string;
  namespaceFile?: string;
}

export function takeSarifOption(args: Arguments, operands: { sarif?: string }): boolean {
  if (!args.option("sarif")) return false;
  operands.sarif = args.rawWord();
  return true;
}

function rootAround(folder: string): string {
  return rootOfTree(folder) ?? (isAtOrBelow(folder, Deno.cwd()) ? Deno.cwd() : folder);
}

function locate(agent: AgentFindings, files: SourceFiles, treeRoot: string | undefined): LocatedFinding[] {
  const { findings, name, file, namespaceFile } = agent;
  const namespaceFiles = namespaceFile === undefined ? [] : [namespaceFile];
  const locator = file !== undefined && statOf(file) ? new Locator(files, file, namespaceFiles) : undefined;
  const root = treeRoot ?? (locator ? rootAround(locator.folder) : Deno.cwd());
  return findings.map((finding: Finding): LocatedFinding => {
    return { finding, rule: RULES[finding.rule], agent: name, lines: locator?.linesOf(finding, root) ?? [], root };
  });
}

/** Throws a CommandError that names the file. */
export function writeSarif(path: string, findings: readonly LocatedFinding[], whyCutShort?: string): void {
  try {
    writeOutput(path, SARIF_LOG, sarifLog(findings, whyCutShort), "in place");
  } catch (error) {
    throw new CommandError(`dbpmda: cannot write ${path}: ${errorText(error)}`, "stderr");
  }
}

/** It looks at its file at once, so that a bad one is refused before the work. */
export class SarifOutput {
  /** `path` is that of the command's own option. */
  constructor(private readonly path: string | undefined, private readonly session: Session) {
    try {
      if (path !== undefined) checkOutput(path, SARIF_LOG);
    } catch (error) {
      throw new CommandError(`Error: cannot write ${path}: ${errorText(error)}`, "stderr");
    }
  }

  /** Paths are given from `root`, or else from the top of each agent's tree. */
  add(agents: AgentFindings[], isComplete: boolean, root?: string): void {
    const { options, reporter, tests } = this.session;
    if (this.path === undefined && options.sarif === undefined) return;
    const files = new SourceFiles();
    const located = agents.flatMap((agent): LocatedFinding[] => locate(agent, files, root));
    tests.addFindings(located, isComplete);
    try {
      if (this.path !== undefined) writeSarif(this.path, located, isComplete ? undefined : UNFINISHED);
    } catch (error) {
      reporter.fail(error);
    }
  }

  addOfOpenAgent(findings: Finding[], isComplete: boolean): void {
    const { agent: { connection, opening }, names } = this.session;
    const target = opening?.target;
    const file = target === undefined || target.kind === "demo" || target.kind === "replay"
      ? undefined
      : fileOf(target);
    const name = connection ? agentName(this.session) : "agent";
    this.add([{ findings, name, file, namespaceFile: names.file }], isComplete);
  }
}
