// What an agent's Install script would tell pmcd. It is read, and never run.
import { baseName } from "../../system/files.ts";
import { wordsOf } from "./pmcd_conf.ts";
import { applyCommand, commandsIn, type ShellVariables } from "./shell_script.ts";

const PCP_SETTING = /^PCP_/;
const INSTALLING = ["pmdaInstall", "_install"];
const DEFAULTS = { args: "", ipc_prot: "binary" };

export interface InstallScript {
  name?: string;
  domain?: number;
  /** Each is left out where the script leaves it at PCP's default. */
  offers: Partial<Record<"daemon" | "dso" | "python" | "perl" | "pipe" | "socket", boolean>>;
  port?: number;
  /** Left out if the script decides it as it runs. */
  startsNotReady?: boolean;
  /** With PCP's settings as `${NAME}`; see `argumentsOf`. */
  arguments: string;
  /** Whether the script may ask for, or work out, arguments other than those. */
  mayHaveOtherArguments: boolean;
  /** The names of the files that it singles out as the agent. */
  agentFiles: string[];
  initFunction?: string;
  namespaceFile?: string;
  /** The names under which it compiles help text. */
  helpFiles: string[];
}

function numberIn(text: string | undefined): number | undefined {
  return /^\d+$/.test(text ?? "") ? Number(text) : undefined;
}

/** The variables at each call that installs, or at the end if there is none. */
function variablesAtInstalls(script: string, folder: string): ShellVariables[] {
  const initial = Object.entries({ ...DEFAULTS, pmda_dir: folder });
  const variables: ShellVariables = new Map(initial.map(([name, text]) => [name, { text, mayDiffer: false }]));
  const installs: ShellVariables[] = [];
  for (const command of commandsIn(script)) {
    if (INSTALLING.includes(command.words[0])) installs.push(new Map(variables));
    else applyCommand(command, variables, PCP_SETTING);
  }
  return installs.length > 0 ? installs : [variables];
}

/** A script that installs several agents is taken for its first, with the transports of them all. */
export function parseInstallScript(script: string, folder: string): InstallScript {
  const installs = variablesAtInstalls(script, folder);
  const [first] = installs;
  const textOf = (name: string): string | undefined => first.get(name)?.text || undefined;
  const allOf = (name: string): string[] => installs.flatMap((variables) => variables.get(name)?.text || []);
  const offers: InstallScript["offers"] = {};
  for (const option of ["daemon", "dso", "python", "perl", "pipe", "socket"] as const) {
    const values = allOf(`${option}_opt`);
    const isAlwaysSet = values.length === installs.length;
    if (values.includes("true") || isAlwaysSet) offers[option] = values.includes("true");
  }
  const protocol = first.get("ipc_prot")!;
  return {
    name: /^\w[\w.-]*$/.exec(textOf("iam") ?? "")?.[0],
    domain: numberIn(textOf("domain")),
    offers,
    port: numberIn(textOf("socket_inet_def")),
    startsNotReady: protocol.mayDiffer ? undefined : /\bnotready\b/i.test(protocol.text!),
    arguments: textOf("args") ?? "",
    mayHaveOtherArguments: first.get("args")!.mayDiffer,
    agentFiles: ["pmda_name", "dso_name", "python_name", "perl_name"].flatMap((name) => textOf(name) ?? []).map(
      baseName,
    ),
    initFunction: textOf("dso_entry"),
    namespaceFile: textOf("pmns_source"),
    helpFiles: allOf("help_source").map(baseName),
  };
}

/** As pmcd would split them. `setting` gives the value of one of PCP's settings. */
export function argumentsOf(install: InstallScript, setting: (name: string) => string | undefined): string[] {
  return wordsOf(install.arguments).map((word: string): string =>
    word.replace(/\$\{(PCP_\w+)\}/g, (_, name: string): string => setting(name) ?? "")
  );
}
