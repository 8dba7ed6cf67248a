// The kinds of machine that the executable is built for, and the compiler and runtime for each.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { installed, libraryPath, privateFolder, unpackDebian } from "../debian.ts";
import { ROOT, run } from "../run.ts";
import { pinnedDeno } from "../toolchain.js";

const NAMES = {
  x86_64: { npm: "x64", debian: "amd64", gcc: "gcc-x86-64-linux-gnu" },
  aarch64: { npm: "arm64", debian: "arm64", gcc: "gcc-aarch64-linux-gnu" },
} as const;

export type Architecture = keyof typeof NAMES;
export const ARCHITECTURES = Object.keys(NAMES) as Architecture[];

export interface Target {
  architecture: Architecture;
  /** The command that runs the C compiler. */
  compiler: string[];
  /** Changes when the compiler does. */
  compilerId: string;
  /** Where the parts and the intermediate files go. */
  folder: string;
}

/** Cross-built executables have their architecture in their name. */
export function executableFor(architecture: Architecture): string {
  return architecture === Deno.build.arch ? "dist/dbpmda" : `dist/dbpmda-${architecture}`;
}

export function debianName(architecture: Architecture): string {
  return NAMES[architecture].debian;
}

export function runCompiler(compiler: string[], args: string[]): string {
  return run(compiler[0], [...compiler.slice(1), ...args]);
}

function crossCompiler(architecture: Architecture, preferred: string[]): string[] {
  const triple = `${architecture}-linux-gnu`;
  if (runCompiler(preferred, ["-dumpmachine"]).startsWith(architecture)) return preferred;
  // clang borrows gcc's linker and libraries.
  const clang = runCompiler(preferred, ["--version"]).includes("clang") && [...preferred, `--target=${triple}`];
  if (installed(`${triple}-gcc`)) return clang || [`${triple}-gcc`];
  if (clang && !installed("apt-get")) return clang;
  if (!installed("apt-get")) throw new Error(`Install ${triple}-gcc, or set CC to a compiler for ${architecture}`);
  const { gcc, debian } = NAMES[architecture];
  const prefix = unpackDebian(gcc, [gcc, `libc6-dev-${debian}-cross`], undefined, { isWhole: true });
  // Only usr/ is searched: lib/ holds a second C library, which must not be mixed with the machine's.
  const libraries = libraryPath(prefix).split(":").filter((folder): boolean => folder.startsWith(`${prefix}/usr/`));
  const compiler = clang
    ? [...clang, `--sysroot=${prefix}`, `-B${prefix}/usr/bin`]
    : [`${prefix}/usr/bin/${triple}-gcc`];
  return ["env", `LD_LIBRARY_PATH=${libraries.join(":")}`, ...compiler];
}

export function architectureNamed(name: string): Architecture {
  const architecture = ARCHITECTURES.find((known): boolean => known === name);
  if (!architecture) throw new Error(`Unknown target "${name}"; choose ${ARCHITECTURES.join(" or ")}`);
  return architecture;
}

export function findTarget(name: string = Deno.build.arch): Target {
  const architecture = architectureNamed(name);
  const preferred = (Deno.env.get("CC")?.trim() || "cc").split(/\s+/);
  const isCross = architecture !== Deno.build.arch;
  const compiler = isCross ? crossCompiler(architecture, preferred) : preferred;
  const compilerId = compiler.join(" ") + runCompiler(compiler, ["--version"]);
  return { architecture, compiler, compilerId, folder: isCross ? `build/${architecture}` : "build" };
}

/** The pinned Deno for an architecture. npm installs only this machine's, so another is fetched by its lock entry. */
export function runtimeFor(architecture: Architecture): string {
  if (architecture === Deno.build.arch) return pinnedDeno();
  const name = `@deno/linux-${NAMES[architecture].npm}-glibc`;
  const lock = JSON.parse(Deno.readTextFileSync(`${ROOT}/package-lock.json`));
  const { version, integrity } = lock.packages[`node_modules/${name}`];
  const runtime = privateFolder(`deno-${version}-${architecture}`);
  if (existsSync(runtime)) return runtime;
  console.error(`Fetching ${name} ${version}`);
  const cwd = Deno.makeTempDirSync({ dir: privateFolder("") });
  try {
    const tarball = run("npm", ["pack", "--silent", "--no-dry-run", `${name}@${version}`], { cwd }).trim();
    const digest = createHash("sha512").update(Deno.readFileSync(`${cwd}/${tarball}`)).digest("base64");
    if (`sha512-${digest}` !== integrity) throw new Error(`${name} is not what package-lock.json pins`);
    run("tar", ["-xzf", tarball], { cwd });
    Deno.renameSync(`${cwd}/package/deno`, runtime);
  } finally {
    Deno.removeSync(cwd, { recursive: true });
  }
  return runtime;
}
