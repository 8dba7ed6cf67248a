// Describes an agent from its file and the files around it, without pmcd.conf.
import { owningDomain } from "../../codec/identifiers.ts";
import type { Leaf } from "../../pmns/namespace.ts";
import { baseName, folderOf } from "../../system/files.ts";
import { optionValue } from "../../transports/command_line.ts";
import { OpenError } from "../../transports/failure.ts";
import { type StandIn, standInEnvironment, standInForeseen, standInReported } from "./accounts.ts";
import { type FileKind, initFunctionOf, kindOf, moduleCommand, scriptCommand } from "./agent_files.ts";
import { AgentFolder, fail } from "./agent_folder.ts";
import { askScript, type FolderNames, macrosIn, namesFromFolder, namesInAnswer } from "./agent_names.ts";
import { twinOf } from "./choice.ts";
import type { AgentTarget, DiscoveryOptions, RunnableAgent } from "./description.ts";
import { argumentsOf } from "./install_script.ts";
import { offersSockets, socketOptions, targetByOptions } from "./socket_targets.ts";
import { Staging } from "./staging.ts";

function domainOfNames([first]: Leaf[]): number | undefined {
  return first && owningDomain(first.pmid);
}

class AgentInFolder {
  readonly #kind: FileKind;
  readonly #folder: AgentFolder;
  readonly #name: string;
  readonly #staging: Staging;
  readonly #macros: Map<string, string>;
  #standIn: StandIn | undefined;

  constructor(
    private readonly path: string,
    private readonly given: string[],
    private readonly options: DiscoveryOptions,
  ) {
    this.#kind = kindOf(path) ?? fail(`${path} is not an executable, a DSO, or a Python, Perl or .mjs script`);
    if (this.#kind === "dso" && given.length > 0) fail(`${path} is a DSO, which takes no arguments`);
    this.#folder = new AgentFolder(folderOf(path));
    this.#name = this.#folder.nameOf(path);
    this.#staging = new Staging(this.#folder, this.#name, path);
    this.#macros = new Map([...macrosIn(this.#staging.tree?.stdpmid), ...macrosIn(this.#folder.find("domain.h"))]);
  }

  /** The user's, or else the Install script's. */
  #arguments(): string[] {
    const { install } = this.#folder;
    if (this.given.length > 0 || !install) return this.given;
    return argumentsOf(install, (name: string) => this.#staging.setting(name));
  }

  #scriptCommand(): string[] {
    return [...scriptCommand(this.path, this.#staging.environment), ...this.#arguments()];
  }

  /** A script's own answer is the newer one; a pmns file beside it may be left from an old Install. */
  #names(): FolderNames {
    if (this.#kind === "script") {
      this.#staging.showFolder([], this.#macros);
      const environment = { ...this.#staging.environment, ...standInEnvironment() };
      const answer = askScript(this.#scriptCommand(), environment, this.options.instruments?.() ?? []);
      this.#standIn = standInReported(answer.split("\n"));
      const namespace = namesInAnswer(answer, this.path);
      if (namespace.leaves().length > 0) return { namespace, file: this.path };
    }
    return namesFromFolder(this.#folder, this.#name, this.#macros);
  }

  #domain(names: Leaf[]): number | undefined {
    const [defined] = macrosIn(this.#folder.find("domain.h")).values();
    const declared = defined === undefined ? undefined : Number(defined);
    const isCompiled = this.#kind === "program" || this.#kind === "dso";
    return (isCompiled ? declared : undefined) ?? domainOfNames(names) ?? this.#folder.install?.domain;
  }

  #daemon(command: string[], operands: string[], isSocketAllowed: boolean): AgentTarget {
    const target = isSocketAllowed ? targetByOptions(command) : { kind: "pipe" as const, command };
    const { install } = this.#folder;
    // pmcd.conf has no such option for a socket.
    const startsNotReady = install && target.kind !== "pipe" ? false : install?.startsNotReady;
    return {
      ...target,
      ...startsNotReady === undefined ? {} : { startsNotReady },
      environment: { ...this.#staging.environment, ...standInEnvironment(this.#standIn) },
      agentOperands: [this.path, ...operands],
    };
  }

  #programTargets(domain: number | undefined): AgentTarget[] {
    const args = this.#arguments();
    const account = optionValue(args, "U", "username") ?? this.#staging.setting("PCP_USER") ?? "pcp";
    this.#standIn = standInForeseen(this.path, account);
    const needsDomain = domain !== undefined && optionValue(args, "d", "domain") === undefined;
    const start = [this.path, ...needsDomain ? ["-d", String(domain)] : []];
    const { offers = {}, port } = this.#folder.install ?? {};
    const asGiven = this.#daemon([...start, ...args], this.given, offers.socket || offersSockets(this.path));
    if (!offers.socket || asGiven.kind !== "pipe") return [asGiven];
    const socketArgs = [...socketOptions(this.path, this.#staging.stage, port), ...args];
    const onSocket = this.#daemon([...start, ...socketArgs], socketArgs, true);
    return offers.pipe === false ? [onSocket] : [asGiven, onSocket];
  }

  #dsoTarget(domain: number | undefined): AgentTarget {
    const { path } = this;
    if (domain === undefined) {
      fail(`${folderOf(path)} has no domain.h, pmns or root to give the domain of ${baseName(path)}`);
    }
    const init = initFunctionOf(path, this.#folder.install?.initFunction);
    return { kind: "dso", path, init, domain, environment: this.#staging.environment, agentOperands: [path] };
  }

  #targets(domain: number | undefined): AgentTarget[] {
    if (this.#kind === "program") return this.#programTargets(domain);
    if (this.#kind === "dso") return [this.#dsoTarget(domain)];
    const command = this.#kind === "script"
      ? this.#scriptCommand()
      : [...moduleCommand(this.path), ...this.#arguments()];
    return [this.#daemon(command, this.given, false)];
  }

  #notes(): string[] {
    const notes = this.#standIn ? [this.#standIn.note] : [];
    if (this.#folder.install?.mayHaveOtherArguments && this.given.length === 0 && this.#kind !== "dso") {
      notes.push("The Install script may choose other arguments as it runs; give any that the agent needs");
    }
    return notes;
  }

  describe(): RunnableAgent {
    const { namespace, file } = this.#names();
    const names = namespace.leaves();
    const domain = this.#domain(names);
    const helpMacros = new Map([...this.#macros]);
    if (domain !== undefined && !helpMacros.has(this.#name.toUpperCase())) {
      helpMacros.set(this.#name.toUpperCase(), String(domain));
    }
    this.#staging.showFolder(names, helpMacros);
    const targets = this.#targets(domain);
    return {
      name: this.#name,
      folder: this.#folder.home,
      domain,
      names,
      mustAskForNames: names.length === 0 && (this.#kind === "script" || this.#kind === "module"),
      namespaceFile: file,
      namespaceFlaws: namespace.flaws,
      targets,
      libraries: this.#staging.libraries,
      notes: this.#notes(),
    };
  }
}

/** `args` replace those of the Install script. */
export function describeFile(path: string, args: string[], options: DiscoveryOptions): RunnableAgent {
  return new AgentInFolder(path, args, options).describe();
}

/** With the targets of the build of the other kind beside `path`, if there is one that can be run. */
export function withTwin(agent: RunnableAgent, path: string, options: DiscoveryOptions): RunnableAgent {
  if (kindOf(path) !== "program" && kindOf(path) !== "dso") return agent;
  const twinPath = twinOf(path, new AgentFolder(folderOf(path)));
  if (twinPath === undefined) return agent;
  try {
    const twin = describeFile(twinPath, [], options);
    const libraries = [...new Set([...agent.libraries, ...twin.libraries])];
    return { ...agent, targets: [...agent.targets, ...twin.targets], libraries };
  } catch (error) {
    if (!(error instanceof OpenError)) throw error;
    return { ...agent, notes: [...agent.notes, `${twinPath} cannot be run: ${error.message.replace(/^Error: /, "")}`] };
  }
}
