// What an agent is made of: its folder's files, and the libraries and modules of its tree that it uses. Nothing is run.
import { contentOf, languageOf } from "../../connection/discovery/agent_files.ts";
import { isFolder } from "../../connection/discovery/agent_folder.ts";
import type { FoundAgent } from "../../connection/discovery/find_agents.ts";
import { isCompiled } from "../../connection/discovery/freshness.ts";
import { entriesBelow } from "../../connection/discovery/source_tree.ts";
import { librariesFromTree } from "../../connection/discovery/tree_libraries.ts";
import { needsOf } from "../../system/elf.ts";
import { baseName, folderOf, statOf } from "../../system/files.ts";
import { isAtOrBelow, realPathOf, relativePath } from "../../system/paths.ts";
import { digestOf } from "./digest.ts";

/** What a build leaves on its way, and what a run leaves behind. */
const BY_PRODUCT = /\.(o|lo|a|la|d|pyc|gcno|gcda|log|log\.prev|sarif)$/;
const MODULE = /\.(py|python|pm|pl|mjs|js|so)$/;
/** The lines of Python, Perl and JavaScript that bring in a module. */
const IMPORT = /^[ \t]*(?:from|import|use|require|do|XSLoader::load|bootstrap)\b(.*)/gm;

function namesImportedBy(script: string): string[] {
  return [...contentOf(script).matchAll(IMPORT)].flatMap(([, rest]): string[] => rest.match(/\w+/g) ?? []);
}

function isScript(path: string): boolean {
  return !path.endsWith(".so") && (MODULE.test(path) || languageOf(path) !== undefined);
}

/** Those that a program finds by a search path of its own. */
function librariesByOwnPath(program: string): string[] {
  const { folders = [], libraries = [] } = needsOf(program) ?? {};
  const searched = folders.map((folder): string => folder.replace(/\$\{?ORIGIN\}?/, () => folderOf(program)));
  return searched.flatMap((folder): string[] => libraries.map((name): string => `${folder}/${name}`)).filter(statOf);
}

export class TreeContents {
  readonly #digests = new Map<string, string>();
  readonly #imports = new Map<string, string[]>();
  #modules: Map<string, string[]> | undefined;

  /** `other` is the tree that this one is compared with, which may lie within it. Both are real paths. */
  constructor(private readonly root: string, private readonly other: string) {}

  #filesBelow(folder: string): string[] {
    const isOthers = (path: string): boolean => isAtOrBelow(path, this.other) && !isAtOrBelow(this.root, this.other);
    const entries = [...entriesBelow(folder)].filter(([path]): boolean => !isOthers(path) && !BY_PRODUCT.test(path));
    return entries.filter(([path, { isFile, isSymlink }]) => isFile || (isSymlink && statOf(path)?.isFile))
      .map(([path]): string => path);
  }

  /** The scripts' modules anywhere in the tree that could be meant by this name. */
  #modulesNamed(name: string): string[] {
    if (!this.#modules) {
      const modules = this.#filesBelow(this.root).filter((path: string): boolean => MODULE.test(path));
      const nameOf = (path: string): string =>
        baseName(baseName(path).startsWith("__init__.") ? folderOf(path) : path).split(".")[0];
      this.#modules = Map.groupBy(modules, nameOf);
    }
    return this.#modules.get(name) ?? [];
  }

  #usedBy(file: string): string[] {
    if (!this.#imports.has(file)) {
      const used = isCompiled(file)
        ? [...librariesFromTree([file], folderOf(file)), ...librariesByOwnPath(file)]
        : isScript(file)
        ? namesImportedBy(file).flatMap((name: string): string[] => this.#modulesNamed(name))
        : [];
      this.#imports.set(file, [...new Set(used)].map(realPathOf));
    }
    return this.#imports.get(file)!;
  }

  #digestOf(file: string): string {
    if (!this.#digests.has(file)) this.#digests.set(file, digestOf(file, this.root));
    return this.#digests.get(file)!;
  }

  /** Equal for two agents whose files and libraries are the same. */
  of({ operand }: FoundAgent): string {
    const folder = realPathOf(isFolder(operand) ? operand : folderOf(operand));
    const files = new Set(this.#filesBelow(folder));
    // The set grows as it is gone through.
    for (const file of files) for (const used of this.#usedBy(file)) files.add(used);
    const nameOf = (file: string): string => isAtOrBelow(file, folder) ? relativePath(folder, file) : baseName(file);
    const lines = new Set(files.values().map((file: string): string => `${nameOf(file)} ${this.#digestOf(file)}`));
    return [...lines].sort().join("\n");
  }
}
