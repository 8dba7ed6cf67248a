// Calls discovery's functions in a process of their own, which has the native libraries beside it.
import { PARTS } from "../../scripts/build/parts.ts";
import { outputOf, ROOT, scratch } from "./run.js";

const ENTRY = `
  import { describeAgent } from "./src/connection/discovery/discover.ts";
  import { findAgents, installedAgents } from "./src/connection/discovery/find_agents.ts";
  import { removeStages } from "./src/connection/discovery/stage.ts";
  import { exportPcpConfig } from "./src/pmns/config.ts";
  exportPcpConfig();
  const found = Deno.args.length > 0 ? findAgents(Deno.args) : installedAgents();
  console.log(JSON.stringify(found.map((agent) => ({ ...describeAgent([agent.operand]), ...agent }))));
  removeStages();`;

let program;

async function bundled() {
  const folder = scratch();
  for (const { name } of PARTS) Deno.symlinkSync(`${ROOT}/build/${name}`, `${folder}/${name}`);
  const options = { stdin: { contents: ENTRY, resolveDir: ROOT }, outfile: `${folder}/main.js` };
  const script = `import { build } from "esbuild";
    import { BUNDLE_OPTIONS } from "./scripts/build/bundles.ts";
    await build({ ...BUNDLE_OPTIONS, ...${JSON.stringify(options)} });
    Deno.exit(0);`;
  await outputOf([Deno.execPath(), "eval", script], { cwd: ROOT });
  return options.outfile;
}

/** The description of each agent at or below the folders, or without any, of the installation. */
export async function describedAgents(folders, options) {
  program ??= bundled();
  return JSON.parse(await outputOf([Deno.execPath(), "run", "--allow-all", await program, ...folders], options));
}
