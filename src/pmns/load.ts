// From a file, or its text, to a namespace.
import { errorText } from "../system/files.ts";
import { readTextFile } from "../system/text_file.ts";
import { pmnsFolder } from "./config.ts";
import type { Namespace } from "./namespace.ts";
import { NamespaceError } from "./namespace_error.ts";
import { NamespaceParser } from "./parser.ts";
import { Preprocessor } from "./preprocessor.ts";

export interface LoadOptions {
  isFragmentAllowed?: boolean;
  macros?: ReadonlyMap<string, string>;
}

export function parseNamespace(source: string, file: string, options: LoadOptions = {}): Namespace {
  const parser = new NamespaceParser();
  const preprocessor = new Preprocessor(pmnsFolder(), (text, file, line) => parser.addLine(text, file, line));
  options.macros?.forEach((value: string, name: string) => preprocessor.macros.set(name, value));
  preprocessor.run(source, file);
  return parser.finish(options.isFragmentAllowed ?? false);
}

export function loadNamespace(path: string): Namespace {
  let source: string;
  try {
    source = readTextFile(path);
  } catch (error) {
    throw new NamespaceError(`Cannot open "${path}"`, undefined, errorText(error));
  }
  return parseNamespace(source, path);
}
