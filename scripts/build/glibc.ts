// Links against an old glibc on a machine that has a new one.
//
// The linker binds each function to the newest version that it finds. So it is given stubs in place of the machine's
// libraries: the same names, at the versions and in the files in which the oldest supported glibc has them. A function
// that is newer fails to link, unless native/glibc/fallbacks.c stands in for it.
import { basename } from "node:path";
import { run } from "../run.ts";
import { step } from "./step.ts";
import { runCompiler, type Target } from "./targets.ts";

/** RHEL 8 has this one. */
export const OLDEST_GLIBC = "2.28";

const FALLBACKS = "native/glibc/fallbacks.c";
const LOADERS = { x86_64: "ld-linux-x86-64.so.2", aarch64: "ld-linux-aarch64.so.1" };

/** Where the functions were that glibc 2.34 moved into libc. An old loader looks for each only in the file named. */
const FORMER_HOMES: Record<string, RegExp> = {
  "libdl.so.2": /^dl/,
  "libpthread.so.0": /^(_*pthread_|sem_|thrd_|mtx_|cnd_|tss_|call_once$)/,
  "librt.so.1": /^(aio_|lio_|_*mq_|timer_|shm_)/,
  "libutil.so.1": /^(openpty|forkpty|login|logout|logwtmp)/,
};
const MERGING_GLIBC = "2.34";

export interface DynamicSymbol {
  name: string;
  /** Such as "2.17". */
  version: string;
  isDefined: boolean;
  isDefault: boolean;
  isData: boolean;
  size: number;
}

export function compareVersions(first: string, second: string): number {
  return first.localeCompare(second, "en", { numeric: true });
}

/** The symbols with a glibc version that a file defines or needs. */
export function glibcSymbols(path: string): DynamicSymbol[] {
  const table = run("readelf", ["--wide", "--dyn-syms", path], { env: { LC_ALL: "C" } });
  const rows = table.matchAll(/^ *\d+: \w+ +(\w+) (\w+) .* (\w+) (\w+)(@@?)GLIBC_([\d.]+)/gm);
  return [...rows].map(([, size, type, section, name, marker, version]): DynamicSymbol => ({
    name,
    version,
    isDefined: section !== "UND",
    isDefault: marker === "@@",
    isData: type === "OBJECT",
    size: Number(size),
  }));
}

function fileOf(target: Target, name: string): string {
  const path = runCompiler(target.compiler, [`-print-file-name=${name}`]).trim();
  if (path === name) throw new Error(`${target.compiler.join(" ")} finds no ${name}; the executable needs glibc`);
  return path;
}

/** What the oldest glibc exports, by file, as far as the machine's own still offers it. */
function oldExports(libraries: string[]): Map<string, DynamicSymbol[]> {
  const exports = new Map(libraries.map((path): [string, DynamicSymbol[]] => [basename(path), []]));
  for (const path of libraries) {
    const defined = glibcSymbols(path).filter(({ isDefined }): boolean => isDefined);
    for (const [name, versions] of Map.groupBy(defined, ({ name }): string => name)) {
      versions.sort((first, second): number => compareVersions(first.version, second.version));
      const symbol = versions.findLast(({ version }): boolean => compareVersions(version, OLDEST_GLIBC) <= 0);
      if (!symbol) continue;
      const hasMoved = versions.some(({ version }): boolean => version === MERGING_GLIBC);
      const formerHome = Object.keys(FORMER_HOMES).find((file): boolean => hasMoved && FORMER_HOMES[file].test(name));
      exports.get(formerHome ?? basename(path))!.push(symbol);
    }
  }
  return exports;
}

function stubDefinition({ name, isData, size }: DynamicSymbol): string {
  const [section, type] = isData ? [".data", "object"] : [".text", "function"];
  return `${section}\n.globl ${name}\n.type ${name}, %${type}\n.size ${name}, ${size}\n${name}: .zero 16\n`;
}

function buildStub(target: Target, path: string, symbols: DynamicSymbol[]): void {
  const versions = [...Map.groupBy(symbols, ({ version }): string => version)].map(([version, members]): string =>
    `GLIBC_${version} { ${members.map(({ name }): string => `${name};`).join(" ")} };\n`
  );
  Deno.writeTextFileSync(`${path}.map`, versions.join("") || "{ local: *; };");
  Deno.writeTextFileSync(`${path}.s`, `${symbols.map(stubDefinition).join("")}.section .note.GNU-stack,""\n`);
  const naming = [`-Wl,-soname,${basename(path)}`, `-Wl,--version-script,${path}.map`];
  runCompiler(target.compiler, ["-shared", "-nostdlib", ...naming, "-o", path, `${path}.s`]);
}

/** The linker reads this script in place of the machine's libc.so. PROVIDE yields to a source's own definition. */
function linkerScript(target: Target, folder: string, stubs: string[]): string {
  const provided = [...Deno.readTextFileSync(FALLBACKS).matchAll(/\bfallback_(\w+)\(/g)].map(([, name]): string =>
    `PROVIDE(${name} = fallback_${name});\n`
  );
  const [libc, ...others] = stubs.map((name): string => `${folder}/${name}`);
  const always = `${libc} ${folder}/fallbacks.o "${fileOf(target, "libc_nonshared.a")}"`;
  return `GROUP(${always} AS_NEEDED(${others.join(" ")}))\n${[...new Set(provided)].join("")}`;
}

/** Makes the stubs. Returns the linker's flags that use them. */
export async function oldGlibcFlags(target: Target): Promise<string[]> {
  const folder = `${target.folder}/glibc`;
  const script = `${folder}/libc.so`;
  await step(script, [FALLBACKS], (): void => {
    const names = ["libc.so.6", "libm.so.6", LOADERS[target.architecture], ...Object.keys(FORMER_HOMES)];
    const exports = oldExports(names.map((name): string => fileOf(target, name)));
    for (const [name, symbols] of exports) buildStub(target, `${folder}/${name}`, symbols);
    const flags = ["-O2", "-fPIC", "-fvisibility=hidden", "-ffunction-sections"];
    runCompiler(target.compiler, [...flags, "-c", "-o", `${folder}/fallbacks.o`, FALLBACKS]);
    Deno.writeTextFileSync(script, linkerScript(target, folder, names));
  }, target.compilerId);
  return [`-L${folder}`, "-Wl,--wrap=__libc_start_main", "-Wl,--gc-sections", "-Wl,-z,defs"];
}
