// The environment in which an agent finds its own folder's files, and its own tree's libraries.
import { settingsIn } from "../../pmns/config.ts";
import type { Leaf } from "../../pmns/namespace.ts";
import { accountNamed } from "../../system/accounts.ts";
import { baseName, folderOf, statOf } from "../../system/files.ts";
import { conventionalName } from "../../transports/command_line.ts";
import { contentOf, kindOf, languageOf } from "./agent_files.ts";
import { type AgentFolder, isFolder, readOrFail } from "./agent_folder.ts";
import { compileHelp } from "./help_text.ts";
import { ownModules } from "./script_modules.ts";
import { rootOfTree, type SourceTree, treeAt } from "./source_tree.ts";
import { Stage } from "./stage.ts";
import { librariesFromTree } from "./tree_libraries.ts";

/** A folder of settings, such as conf.d, which an agent may require and only its installer makes. */
const SETTINGS_FOLDER = /(?<=["'/])conf[a-z]*\.d(?=["'\0/\s]|$)/g;
const MODULE_PATHS = { python: "PYTHONPATH", perl: "PERL5LIB" };

/** Where agents write, with the subfolder that they expect there. */
const STATE_FOLDERS = {
  PCP_VAR_DIR: ["var", "config/pmda"],
  PCP_LOG_DIR: ["log", "pmcd"],
  PCP_TMP_DIR: ["tmp", "mmv"],
  PCP_TMPFILE_DIR: ["tmp", "."],
  PCP_RUN_DIR: ["run", "."],
};

export class Staging {
  readonly environment: Record<string, string> = {};
  /** Those that the agent takes from its tree. */
  readonly libraries: string[] = [];
  readonly stage: Stage;
  /** Nothing for an installed agent, and for one that lies in no checkout or build. */
  readonly tree: SourceTree | undefined;
  readonly #file: string;
  readonly #layers: string[];
  #topNames: string[] = [];

  /** `file` is the agent's program. The environment is whole once `showFolder` has been called. */
  constructor(private readonly folder: AgentFolder, private readonly name: string, file: string) {
    this.#file = `${Deno.realPathSync(folderOf(file))}/${baseName(file)}`;
    this.#layers = folder.folders.map((each: string): string => Deno.realPathSync(each));
    // The Python and Perl versions of an agent have other names, and so other help.
    this.stage = new Stage(`${folder.home} ${name} ${languageOf(this.#file)?.name ?? ""}`);
    if (folder.isInstalled) return;
    const root = rootOfTree(folder.home);
    this.tree = root === undefined ? undefined : treeAt(root);
    this.#useBuildsOfTree();
    const hasOwnPcp = this.libraries.some((path: string): boolean => baseName(path).startsWith("libpcp.so"));
    if (hasOwnPcp && this.tree?.pcpConf) this.#usePcpOfTree(this.tree.pcpConf);
  }

  /** As the agent sees it. */
  setting(name: string): string | undefined {
    return this.environment[name] ?? Deno.env.get(name);
  }

  #prepend(variable: string, folders: string[]): void {
    if (folders.length === 0) return;
    this.environment[variable] = [...new Set(folders), Deno.env.get(variable)].filter(Boolean).join(":");
  }

  #useBuildsOfTree(): void {
    const language = kindOf(this.#file) === "script" ? languageOf(this.#file)!.name : undefined;
    const moduleFolders = (language && this.tree?.[`${language}Folders`]) ?? [];
    const isModule = (path: string): boolean => moduleFolders.some((folder): boolean => path.startsWith(`${folder}/`));
    this.libraries.push(
      ...librariesFromTree([this.#file, ...this.tree?.libraries.filter(isModule) ?? []], this.folder.home),
    );
    const libraryFolders = this.libraries.map(folderOf);
    this.#prepend("LD_LIBRARY_PATH", libraryFolders);
    if (language === undefined) return;
    const own = ownModules(language, this.#layers[0], this.#file);
    for (const [path, file] of own) this.stage.link(`modules/${path}`, file);
    this.#prepend(MODULE_PATHS[language], [...own.length > 0 ? [this.stage.folder("modules")] : [], ...moduleFolders]);
    if (language !== "python") return;
    // Python's ctypes asks the linker where a library is.
    this.#prepend("LIBRARY_PATH", libraryFolders);
    this.environment.PYTHONDONTWRITEBYTECODE = "1";
  }

  /** A libpcp that is not installed has no folders of its own yet, and must not share those of another version. */
  #usePcpOfTree(pcpConf: string): void {
    this.environment.PCP_CONF = pcpConf;
    for (const [name, value] of settingsIn(readOrFail(pcpConf))) {
      const isMissingPath = value.startsWith("/") && !statOf(value.split(" ")[0]);
      if (!isMissingPath || !Deno.env.has(name)) this.environment[name] = value;
    }
    const owner = Deno.uid() === 0 ? accountNamed(this.setting("PCP_USER") ?? "pcp") : undefined;
    for (const [name, [top, inner]] of Object.entries(STATE_FOLDERS)) {
      this.environment[name] = this.stage.folder(top);
      const written = this.stage.folder(`${top}/${inner}`);
      if (owner) Deno.chownSync(written, owner.uid, owner.gid);
    }
  }

  /** The compiled help, by the name of each file. Nothing where the folder's own is up to date. */
  #compiledHelp(names: readonly Leaf[], macros: ReadonlyMap<string, string>): Map<string, Uint8Array> {
    const files = new Map<string, Uint8Array>();
    const changedAt = (path: string | undefined): number => statOf(path ?? "")?.mtime?.getTime() ?? -1;
    for (const name of new Set(["help", ...this.folder.install?.helpFiles ?? []])) {
      const source = this.folder.find(name) ?? this.folder.find("help");
      const compiledAt = Math.min(...["dir", "pag"].map((suffix) => changedAt(this.folder.find(`${name}.${suffix}`))));
      const isCurrent = this.folder.isInstalled ? compiledAt >= 0 : compiledAt >= changedAt(source);
      if (source === undefined || isCurrent) continue;
      const { index, texts } = compileHelp(readOrFail(source), names, macros);
      files.set(`${name}.dir`, index).set(`${name}.pag`, texts);
    }
    return files;
  }

  /** Makes `$SETTING/NAME` hold the folder's files and the `added` ones, over those of an installed namesake. */
  #showUnder(setting: string, added: Map<string, Uint8Array>): void {
    const hasOwnPcp = "PCP_CONF" in this.environment;
    const given = hasOwnPcp ? "" : Deno.env.get(setting) ?? "";
    const installation = isFolder(given) ? [Deno.realPathSync(given)] : [];
    const namesake = installation.map((folder: string): string => `${folder}/${this.name}`).filter(isFolder);
    const layers = [...this.#layers, ...namesake];
    const aliases = this.#aliases();
    const missing = this.#settingsFolders().filter((name) => !layers.some((layer) => statOf(`${layer}/${name}`)));
    const isWhole = layers.length === 1 && added.size === 0 && missing.length === 0;
    if (isWhole && aliases.length === 0) {
      this.environment[setting] = folderOf(this.folder.home);
      return;
    }
    const top = setting.toLowerCase();
    const shown = `${top}/${this.name}`;
    this.environment[setting] = this.stage.overlay(top, installation, [this.name, ...aliases]);
    if (isWhole) this.stage.link(shown, this.folder.home);
    else this.stage.overlay(shown, layers, [...added.keys()]);
    for (const [file, bytes] of added) this.stage.write(`${shown}/${file}`, bytes);
    for (const name of missing) this.stage.folder(`${shown}/${name}`);
    for (const alias of aliases) this.stage.link(`${top}/${alias}`, this.name);
  }

  /** Where the agent's paths are spelt out. */
  #agentText(): string {
    return `${contentOf(this.#file)} ${this.folder.install?.arguments ?? ""}`;
  }

  #settingsFolders(): string[] {
    return [...new Set(this.#agentText().match(SETTINGS_FOLDER))];
  }

  /** The other names under which the agent may look for its folder. */
  #aliases(): string[] {
    const names = [conventionalName([this.#file]), baseName(this.folder.home), ...this.#topNames];
    return [...new Set(names)].filter((name: string): boolean => name !== "" && name !== this.name);
  }

  /** Shows the agent its folder where it looks for its help and its configuration. */
  showFolder(names: readonly Leaf[], macros: ReadonlyMap<string, string>): void {
    const help = this.#compiledHelp(names, macros);
    const topNames = new Set(names.map(({ name }): string => name.split(".")[0]));
    this.#topNames = topNames.size === 1 ? [...topNames] : [];
    if (this.folder.isInstalled && help.size === 0) return;
    this.#showUnder("PCP_PMDAS_DIR", help);
    if (this.folder.isInstalled) return;
    const content = this.#agentText();
    for (const setting of ["PCP_SYSCONF_DIR", "PCP_PMDASADM_DIR"]) {
      if (content.includes(setting)) this.#showUnder(setting, new Map());
    }
  }
}
