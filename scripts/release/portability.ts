// Runs the trials on unpacked releases: this machine's, the same built by clang, and the other architecture's under
// emulation. Arguments choose among "native", "clang" and "emulated".
import { ARCHITECTURES, findTarget } from "../build/targets.ts";
import { installed, libraryPath, unpackDebian } from "../debian.ts";
import { type Environment, pcpEnvironment } from "../pcp.ts";
import { runAloud } from "../run.ts";
import { writeArchive } from "./archive.ts";
import { emulatedRoot, emulator } from "./emulation.ts";
import { buildKettle, type Trial, trialsFor, unpackRelease } from "./trials.ts";

const OWN = Deno.build.arch;
const OTHER = ARCHITECTURES.find((architecture): boolean => architecture !== OWN)!;

interface Platform {
  /** The unpacked release. */
  cwd: string;
  /** The words before the executable. */
  wrapper: string[];
  env: Environment;
  pmdas: string;
}

function builtRelease(architecture: typeof OWN, folder: string, env: Environment = {}): string {
  const build = ["run", "--allow-all", "scripts/build/main.ts", "--strict", "--target", architecture];
  runAloud(Deno.execPath(), build, { env });
  return unpackRelease(writeArchive(architecture, folder), folder);
}

function clang(): string {
  if (installed("clang")) return "clang";
  const prefix = unpackDebian("clang", ["clang"]);
  return `env LD_LIBRARY_PATH=${libraryPath(prefix)} ${prefix}/usr/bin/clang`;
}

function thisMachine(folder: string, buildEnvironment: Environment = {}): Platform {
  const cwd = builtRelease(OWN, folder, buildEnvironment);
  const env: Environment = { ...pcpEnvironment(), XDG_CACHE_HOME: folder };
  buildKettle(cwd, ["cc"], [], env);
  return { cwd, wrapper: [], env, pmdas: env.PCP_PMDAS_DIR };
}

function emulated(folder: string): Platform {
  const cwd = builtRelease(OTHER, folder);
  const root = emulatedRoot(OTHER);
  const libraries = [`-L${root}/usr/lib`, `-L${root}/usr/lib/${OTHER}-linux-gnu`];
  buildKettle(cwd, findTarget(OTHER).compiler, ["-idirafter", `${root}/usr/include`, ...libraries]);
  return { cwd, wrapper: emulator(OTHER, cwd), env: {}, pmdas: "/var/lib/pcp/pmdas" };
}

/** In this order dist/ is left as the usual compiler builds it. */
const PLATFORMS: Record<string, (folder: string) => Platform> = {
  clang: (folder: string): Platform => thisMachine(folder, { CC: clang() }),
  native: thisMachine,
  emulated,
};

function passes({ title, words, status, shows }: Trial, { cwd, wrapper, env }: Platform): boolean {
  const args = ["-c", 'exec "$@" 2>&1', "sh", ...wrapper, "bin/dbpmda", "--norc", ...words];
  const { code, stdout } = new Deno.Command("sh", { args, cwd, env, stdin: "null" }).outputSync();
  const output = new TextDecoder().decode(stdout);
  const hasPassed = code === status && shows.test(output);
  console.log(hasPassed ? `  ok: ${title}` : `  FAILED, with status ${code}: ${title}\n${output}`);
  return hasPassed;
}

function failuresOn(name: string): number {
  const folder = Deno.makeTempDirSync({ prefix: "dbpmda-portability-" });
  try {
    const platform = PLATFORMS[name](folder);
    console.log(`${name}:`);
    return trialsFor(platform.pmdas).filter((trial): boolean => !passes(trial, platform)).length;
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

const names = Object.keys(PLATFORMS);
const unknown = Deno.args.find((name): boolean => !names.includes(name));
if (unknown !== undefined) {
  console.error(`Unknown platform "${unknown}"; choose among ${names.join(", ")}`);
  Deno.exit(1);
}
const failures = names.filter((name): boolean => Deno.args.length === 0 || Deno.args.includes(name)).map(failuresOn);
Deno.exit(failures.some((count): boolean => count > 0) ? 1 : 0);
