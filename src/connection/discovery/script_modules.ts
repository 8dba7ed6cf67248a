// A script's own modules that get their proper name or place only when they are installed.
import { baseName } from "../../system/files.ts";
import { contentOf } from "./agent_files.ts";
import { filesIn } from "./agent_folder.ts";
import { entriesBelow } from "./source_tree.ts";

const MAX_ENTRIES = 2000;

/** PCP keeps Python modules as NAME.python, and installs them as NAME.py. */
function pythonModules(folder: string, script: string): [string, string][] {
  if (!script.endsWith(".python")) return [];
  const paths = entriesBelow(folder).take(MAX_ENTRIES).map(([path]): string => path);
  const modules = paths.filter((path: string): boolean => path.endsWith(".python") && path !== script);
  return [...modules].map((path: string) => [path.slice(folder.length + 1).replace(/\.python$/, ".py"), path]);
}

/** Foo.pm beside the script, whose package is Some::Foo, is installed as Some/Foo.pm. */
function perlModules(folder: string): [string, string][] {
  return filesIn(folder).filter((path: string): boolean => path.endsWith(".pm")).map((path: string) => {
    const name = /^\s*package\s+(\w+(?:::\w+)*)/m.exec(contentOf(path))?.[1];
    return [name === undefined ? baseName(path) : `${name.replaceAll("::", "/")}.pm`, path];
  });
}

/** The path under which the interpreter looks for each, and the file. */
export function ownModules(language: "python" | "perl", folder: string, script: string): [string, string][] {
  return language === "python" ? pythonModules(folder, script) : perlModules(folder);
}
