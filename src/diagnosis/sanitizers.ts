// What an agent that was built with a sanitizer needs in order to start.
import { bytesToText } from "../codec/text.ts";
import type { ElfNeeds } from "../system/elf.ts";
import { baseName, folderOf, namesIn, readPart, statOf } from "../system/files.ts";

interface Sanitizer {
  /** How the functions start that the compiled code calls. */
  prefix: string;
  gccName: string;
  clangName: string;
}

/** In the order in which they must be loaded. clang's first two have UBSan within them. */
const SANITIZERS: Sanitizer[] = [
  { prefix: "__asan_", gccName: "libasan", clangName: "libclang_rt.asan" },
  { prefix: "__tsan_", gccName: "libtsan", clangName: "libclang_rt.tsan" },
  { prefix: "__ubsan_", gccName: "libubsan", clangName: "libclang_rt.ubsan_standalone" },
];
const SEARCHED_BYTES = 1 << 26;

function entriesOf(folder: string, pattern: RegExp = /./): string[] {
  return namesIn(folder).filter((name): boolean => pattern.test(name)).map((name): string => `${folder}/${name}`);
}

function foldersIn(variable: string): string[] {
  return (Deno.env.get(variable) ?? "").split(":").filter(Boolean);
}

/** Where each installed clang keeps its runtimes: those of the version that built the file, and then the newest. */
function clangFolders(path: string): string[] {
  const version = /clang version (\d+)/.exec(bytesToText(readPart(path, 0, SEARCHED_BYTES)))?.[1];
  const prefixes = [...foldersIn("PATH").map(folderOf), "/usr", ...entriesOf("/usr/lib", /^llvm/)];
  const installed = prefixes.flatMap((prefix): string[] =>
    ["lib", "lib64"].flatMap((lib): string[] => entriesOf(`${prefix}/${lib}/clang`))
  );
  const rank = (folder: string): number => {
    const major = /(\d+)[^/]*$/.exec(folder)?.[1];
    return major === version ? Number.MAX_SAFE_INTEGER : Number(major ?? 0);
  };
  const isForUs = new RegExp(`^(linux$|${Deno.build.arch}-)`);
  return installed.sort((first, second): number => rank(second) - rank(first))
    .flatMap((folder): string[] => entriesOf(`${folder}/lib`, isForUs));
}

function firstFile(folders: string[], names: string[]): string | undefined {
  const paths = folders.flatMap((folder): string[] => names.map((name): string => `${folder}/${name}`));
  return paths.find((path): boolean => statOf(path) !== undefined);
}

/** A library that the file names. The loader finds it, unless it is in a place that only the file or clang knows. */
function namedRuntime(path: string, { folders }: ElfNeeds, name: string): string {
  const own = folders.map((folder): string => folder.replace(/\$\{?ORIGIN\}?/, (): string => folderOf(path)));
  const others = name.startsWith("libclang_rt") ? [...foldersIn("LD_LIBRARY_PATH"), ...clangFolders(path)] : [];
  return firstFile([...own, ...others], [name]) ?? name;
}

/** clang leaves a library's runtime to the program that loads it. gcc's serves where clang's is not installed. */
function unnamedRuntime(path: string, { clangName, gccName }: Sanitizer): string | undefined {
  const clangs = firstFile(clangFolders(path), [`${clangName}-${Deno.build.arch}.so`, `${clangName}.so`]);
  const systemFolders = [`/usr/lib/${Deno.build.arch}-linux-gnu`, "/usr/lib64", "/usr/lib"];
  return clangs ?? systemFolders.flatMap((folder) => entriesOf(folder, new RegExp(`^${gccName}\\.so\\.\\d+$`))).at(-1);
}

/** The libraries that must be in LD_PRELOAD. */
export function sanitizerRuntimes(path: string, needs: ElfNeeds): string[] {
  const named = SANITIZERS.flatMap(({ gccName, clangName }): string[] =>
    needs.libraries.filter((name): boolean => name.startsWith(`${gccName}.`) || name.startsWith(clangName))
  );
  if (named.length > 0) return named.map((name: string): string => namedRuntime(path, needs, name));
  const called = SANITIZERS.find(({ prefix }): boolean => needs.imports(prefix));
  const runtime = called && unnamedRuntime(path, called);
  return runtime ? [runtime] : [];
}

/** ASan refuses to start unless it is first. clang's UBSan must have started before we do, and so be behind us. */
export function preloadOrder(runtimes: string[], ours: string): string[] {
  const isUbsan = (path: string): boolean => baseName(path).includes("ubsan");
  return [...runtimes.filter((path): boolean => !isUbsan(path)), ours, ...runtimes.filter(isUbsan)];
}

/** Whether a DSO can be loaded into this process. Only gcc's UBSan can come late. */
export function canLoadLate(runtimes: string[]): boolean {
  const preloaded = Deno.env.get("LD_PRELOAD") ?? "";
  return runtimes.every((path): boolean => path.startsWith("libubsan.")) || /lib(asan|tsan|clang_rt)\./.test(preloaded);
}

/** For a DSO's host. PCP frees nothing as it leaves, and the report goes to the user's screen. Their own options win. */
export function hostSanitizerOptions(): Record<string, string> {
  return { ASAN_OPTIONS: `detect_leaks=0:print_legend=0:${Deno.env.get("ASAN_OPTIONS") ?? ""}` };
}
