// Every check and test. Arguments go to `deno test`, and skip the checks.
// --quick runs tests/unit alone, which needs neither PCP nor the executable.
import { installed, libraryPath, unpackDebian } from "./debian.ts";
import { type Environment, pcpEnvironment } from "./pcp.ts";
import { filesUnder, ROOT } from "./run.ts";

function browserEnvironment(): Environment {
  const browser = Deno.env.get("CHROMIUM") ?? installed("chromium") ?? installed("chromium-browser");
  if (browser) return { CHROMIUM: browser };
  const prefix = unpackDebian("chromium", ["chromium"]);
  return { CHROMIUM: `${prefix}/usr/lib/chromium/chromium`, CHROMIUM_LIBRARIES: libraryPath(prefix) };
}

function fullEnvironment(): Environment {
  // Many tests wait for an agent that hangs, so more of them than processors can run at once.
  return { ...pcpEnvironment(), ...browserEnvironment(), DENO_JOBS: String(navigator.hardwareConcurrency + 2) };
}

function succeeds(args: string[], env: Environment = {}): boolean {
  return new Deno.Command(Deno.execPath(), { args, env, stdin: "null", stdout: "inherit", stderr: "inherit" })
    .outputSync().success;
}

Deno.chdir(ROOT);
const isQuick = Deno.args[0] === "--quick";
const sources = ["src", "scripts"].flatMap(filesUnder).filter((file) => file.endsWith(".ts"));
const checks = Deno.args.length > 0 ? [] : [["fmt", "--check"], ["lint"], ["check", "--quiet", ...sources]];
const results = checks.map((args: string[]): boolean => succeeds(args));

const report = Deno.makeTempFileSync({ suffix: ".xml" });
const env = isQuick ? {} : fullEnvironment();
const given = isQuick ? ["tests/unit", ...Deno.args.slice(1)] : Deno.args;
const chosen = given.length > 0 ? given : ["tests"];
const hasPassed = succeeds(
  ["test", "--allow-all", "--no-check", "--parallel", `--junit-path=${report}`, ...chosen],
  env,
);
for (const [testCase] of Deno.readTextFileSync(report).matchAll(/<testcase .*?<\/testcase>/gs)) {
  if (!testCase.includes("<skipped")) results.push(!/<(failure|error)/.test(testCase));
}
Deno.removeSync(report);
// A file that fails to load has no test case to count.
if (!hasPassed && results.slice(checks.length).every(Boolean)) results.push(false);

const failed = results.filter((isPassed: boolean): boolean => !isPassed).length;
console.log(`${results.length - failed} passed, ${failed} failed`);
Deno.exit(failed > 0 ? 1 : 0);
