// From a file, or its text, to a namespace.
import { errorText } from "../system/files.ts";
import { pmnsFolder } from "./config.ts";
import type { Namespace } from "./namespace.ts";
import { NamespaceError } from "./namespace_error.ts";
import { NamespaceParser } from "./parser.ts";
import { Preprocessor } from "./preprocessor.ts";

export interface LoadOptions {
  /** For an agent's own file, which need not have a root. */
  isFragmentAllowed?: boolean;
  macros?: ReadonlyMap<string, string>;
}

/** An agent whose names are all dynamic has a bare entry of the root, with no block around it. */
function withRootAroundBareEntry(source: string): string {
  return source.includes("{") ? source : source.replace(/^[ \t]*\w+\s+\w+:\*:\*/m, "root { $& }");
}

function parsed(file: string, options: LoadOptions, read: (preprocessor: Preprocessor) => string): Namespace {
  const { isFragmentAllowed = false, macros } = options;
  const parser = new NamespaceParser();
  const preprocessor = new Preprocessor(pmnsFolder(), (text, file, line) => parser.addLine(text, file, line));
  macros?.forEach((value: string, name: string) => preprocessor.macros.set(name, value));
  const source = read(preprocessor);
  preprocessor.run(isFragmentAllowed ? withRootAroundBareEntry(source) : source, file);
  return parser.finish(isFragmentAllowed, preprocessor.finder.flaws);
}

export function parseNamespace(source: string, file: string, options: LoadOptions = {}): Namespace {
  return parsed(file, options, (): string => source);
}

export function loadNamespace(path: string, options: LoadOptions = {}): Namespace {
  return parsed(path, options, (preprocessor: Preprocessor): string => {
    try {
      return preprocessor.read(path);
    } catch (error) {
      throw new NamespaceError(`Cannot open "${path}"`, undefined, errorText(error));
    }
  });
}
