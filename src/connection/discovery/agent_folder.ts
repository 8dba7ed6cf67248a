// The files that belong to an agent: those of its folder, and of the subfolder that it is built in.
import { baseName, errorText, folderOf, namesIn, statOf } from "../../system/files.ts";
import { readTextFile } from "../../system/text_file.ts";
import { OpenError } from "../../transports/failure.ts";
import { type InstallScript, parseInstallScript } from "./install_script.ts";

export const BUILD_FOLDERS: readonly string[] = ["src", "build", "bin"];
const DESCRIBING = /^(Install|pmns|root|root_\w+|help|domain\.h)$/;

export function fail(problem: string): never {
  throw new OpenError(`Error: ${problem}`);
}

export function isFolder(path: string): boolean {
  return statOf(path)?.isDirectory ?? false;
}

export function readOrFail(path: string): string {
  try {
    return readTextFile(path);
  } catch (error) {
    fail(`cannot read ${path}: ${errorText(error)}`);
  }
}

export function filesIn(folder: string): string[] {
  return namesIn(folder).map((name: string): string => `${folder}/${name}`).filter((path) => statOf(path)?.isFile);
}

/** Whether it has an Install script, a namespace, help text or a domain.h. */
export function describesAgent(folder: string): boolean {
  return namesIn(folder).some((name): boolean => DESCRIBING.test(name) && statOf(`${folder}/${name}`)?.isFile === true);
}

export class AgentFolder {
  /** As the user spelt them. The first to have a file wins. */
  readonly folders: string[];
  /** The outermost of them, as an absolute path without links. */
  readonly home: string;
  readonly install: InstallScript | undefined;

  /** `folder` is the one that holds the agent's program. */
  constructor(folder: string) {
    const real = Deno.realPathSync(folder);
    const isInner = BUILD_FOLDERS.includes(baseName(real)) && describesAgent(folderOf(real));
    const parent = baseName(folder) === baseName(real) ? folderOf(folder) : `${folder}/..`;
    this.folders = isInner ? [folder, parent] : [folder];
    this.home = isInner ? folderOf(real) : real;
    const script = this.find("Install");
    this.install = script === undefined ? undefined : parseInstallScript(readOrFail(script), this.home);
  }

  find(name: string): string | undefined {
    return this.folders.map((folder: string): string => `${folder}/${name}`).find((path) => statOf(path)?.isFile);
  }

  /** Whether it is one of the installation's folders, or where one of those leads. */
  get isInstalled(): boolean {
    const here = statOf(this.home);
    const installed = statOf(`${Deno.env.get("PCP_PMDAS_DIR")}/${baseName(this.home)}`);
    return installed !== undefined && installed.ino === here?.ino && installed.dev === here.dev;
  }

  /** Of the agent whose program is `file`, or which is not built. */
  nameOf(file: string = ""): string {
    const conventional = /^pmda_?([^.]+)/.exec(baseName(file))?.[1];
    const folder = BUILD_FOLDERS.includes(baseName(this.home)) ? folderOf(this.home) : this.home;
    return this.install?.name ?? conventional ?? (baseName(folder) || "agent");
  }
}
