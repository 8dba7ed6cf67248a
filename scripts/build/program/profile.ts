// Rewrites start_modules.txt: the modules that it takes to start, open a daemon or a DSO, and ask the usual things.
import { pcpEnvironment } from "../../pcp.ts";
import { ROOT } from "../../run.ts";
import { PARTS } from "../parts.ts";
import { bundleProgram, programFiles, START_MODULES } from "./bundle.ts";

const USUAL_COMMANDS = "getdesc on\ndesc scale.one\ninstance 401.0\nfetch scale.one\nclose\n";

Deno.chdir(ROOT);
const env: Record<string, string> = { ...pcpEnvironment(), DBPMDA_TRACE_MODULES: "1" };
const agent = `${env.TEST_TOOLS}/scale`;
const folder = Deno.makeTempDirSync();
await bundleProgram([], folder);
for (const { name } of PARTS) Deno.copyFileSync(`build/${name}`, `${folder}/${name}`);
const openings = [`open pipe ${agent}/pmdascale`, `open dso ${agent}/pmda_scale.so scale_init 401`];
Deno.writeTextFileSync(`${folder}/script`, openings.map((open): string => `${open}\n${USUAL_COMMANDS}`).join(""));

const command = [Deno.execPath(), "run", "--allow-all", programFiles(folder)[0], "-n", `${agent}/root`];
const output = new Deno.Command("sh", { args: ["-c", 'exec "$@" < script 2>&1', "sh", ...command], cwd: folder, env })
  .outputSync();
Deno.removeSync(folder, { recursive: true });
const text = new TextDecoder().decode(output.stdout);
if (text.match(/ value /g)?.length !== openings.length) throw new Error(`The fetches failed:\n${text}`);

const modules = [...text.matchAll(/Loading (src\/\S+)/g)].map(([, id]): string => id).sort();
const heading = "# The modules that are bundled for the start. `npm run profile` rewrites this list.";
Deno.writeTextFileSync(START_MODULES, [heading, ...modules, ""].join("\n"));
console.log(`${modules.length} modules`);
// The bundler's helper process would keep us waiting.
Deno.exit(0);
