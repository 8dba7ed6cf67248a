// From addresses in an agent's code to functions, files and lines.
import { baseName, statOf } from "../system/files.ts";
import { functionName } from "./function_names.ts";
import { runStackTool } from "./stack_tool.ts";

export interface CodeAddress {
  /** The path of a program or library. Empty for an address that is in none. */
  module: string;
  /** The address less the module's load bias. For a caller, it points into the call instruction. */
  offset: number;
}

export interface Frame extends CodeAddress {
  function?: string;
  file?: string;
  line?: number;
  isInlined: boolean;
}

type Place = Omit<Frame, keyof CodeAddress>;

const RESOLVE_SECONDS = 30;
/** Keeps a command line well below the kernel's limit. */
const ADDRESSES_AT_ONCE = 500;
const FIELDS_OF_PLACE = 6;

const SYSTEM_MODULE =
  /^(ld-|ld64|linux-vdso|\[vdso|lib(c|m|dl|rt|pthread|gcc_s|(std)?c\+\+(abi)?|ffi)[-.]|libpcp|(lib)?dbpmda)/;
const INTERPRETER_MODULE =
  /^((lib)?(python|perl)[\d.]*[dmt]?(\.so.*)?$|platform-python|(_ctypes|cpmda|cpmapi)\.|PMDA\.so$)/;
const SANITIZER_MODULE = /^lib((a|ub|t|l|hwa)san\.|clang_rt\.)/;
/** clang links its runtimes into the program. */
const SANITIZER_FUNCTION = /^(_ZN?L?\d+)?_{2,3}((a|ub|t|l|m|hwa)san|sanitizer|interceptor)/;

/** The start-up code, and the templates of C++'s library, which end up in the agent's own file. */
const SYSTEM_FUNCTION = /^(_start$|std::|__gnu_cxx::)/;

/** Inline functions in headers, and the libraries of scripts. */
const SYSTEM_SOURCE =
  /^\/usr\/(include|lib\/gcc)\/|\/include\/c\+\+\/|\/lib(64)?\/python\d|\/(pcp\/pm\w+\.py|PCP\/\w+\.pm)$|^\/usr\/.*\/perl[\w-]*\/|^[<(]/;

/** By the identity of a module's file, and then by offset. */
const known = new Map<string, Map<number, Place[]>>();

function placesIn(module: string): Map<number, Place[]> {
  const info = statOf(module);
  const identity = [info?.dev, info?.ino, info?.size, info?.ctime?.getTime()].join(" ");
  if (!known.has(identity)) known.set(identity, new Map());
  return known.get(identity)!;
}

function placeFrom([isInlined, line, name, folder, file]: string[]): Place {
  const place: Place = { isInlined: isInlined === "1" };
  if (name !== "") place.function = functionName(name);
  if (file === "" || line === "0") return place;
  const path = file.startsWith("/") || folder === "" ? file : `${folder}/${file}`;
  return { ...place, file: path.replace(/\/(\.\/)+/g, "/"), line: Number(line) };
}

/** The places of each address, innermost first. */
function lookUp(addresses: CodeAddress[]): Place[][] {
  const operands = addresses.flatMap(({ module, offset }): string[] => [module, offset.toString(16)]);
  const held = new Set(operands.flatMap((word): string[] => /^\/proc\/self\/fd\/(\d+)$/.exec(word)?.slice(1) ?? []));
  const fields = runStackTool(["resolve", ...operands], RESOLVE_SECONDS, [...held].map(Number)).split("\0");
  const places = addresses.map((): Place[] => []);
  for (let at = 0; at + FIELDS_OF_PLACE < fields.length; at += FIELDS_OF_PLACE) {
    places[Number(fields[at])].push(placeFrom(fields.slice(at + 1, at + FIELDS_OF_PLACE)));
  }
  return places;
}

/** For each address, its frames: those of inlined calls, and then that of the function around them. */
export function resolveEach(addresses: CodeAddress[]): Frame[][] {
  const modules = new Set(addresses.map(({ module }): string => module));
  const caches = new Map([...modules].map((module: string) => [module, placesIn(module)]));
  const missing = addresses.filter(({ module, offset }): boolean => {
    const cache = caches.get(module)!;
    if (module === "" || cache.has(offset)) return false;
    cache.set(offset, []);
    return true;
  });
  while (missing.length > 0) {
    const batch = missing.splice(0, ADDRESSES_AT_ONCE);
    lookUp(batch).forEach((places, index) => caches.get(batch[index].module)!.set(batch[index].offset, places));
  }
  return addresses.map(({ module, offset }): Frame[] => {
    const places = caches.get(module)!.get(offset) ?? [];
    if (places.length === 0) return [{ module, offset, isInlined: false }];
    return places.map((place: Place): Frame => ({ ...place, module, offset }));
  });
}

/** Addresses that are new to it cost a process, so ask for many at once. */
export function resolveFrames(addresses: CodeAddress[]): Frame[] {
  return resolveEach(addresses).flat();
}

export function isInterpreter({ module }: CodeAddress): boolean {
  return INTERPRETER_MODULE.test(baseName(module));
}

export function isSanitizer(frame: Frame): boolean {
  return SANITIZER_MODULE.test(baseName(frame.module)) || SANITIZER_FUNCTION.test(frame.function ?? "");
}

/** Whether the agent's author is likely to have written it. */
export function isOwnCode(frame: Frame): boolean {
  if (frame.module === "" || SYSTEM_MODULE.test(baseName(frame.module))) return false;
  if (SYSTEM_FUNCTION.test(frame.function ?? "") || SYSTEM_SOURCE.test(frame.file ?? "")) return false;
  return !isInterpreter(frame) && !isSanitizer(frame);
}

/** Such as "value_of (agent.c:42)", or "value_of (./pmdafoo+0x2461)" without debug information. */
export function frameText({ function: name, file, line, module, offset }: Frame): string {
  if (file !== undefined) return name ? `${name} (${baseName(file)}:${line})` : `${baseName(file)}:${line}`;
  return `${name ?? "??"} (${module === "" ? "" : `${module}+`}0x${offset.toString(16)})`;
}
