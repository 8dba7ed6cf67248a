// Real PCP for tests and benchmarks: the installed one, or else Debian's, with our own agents built against it.
import { cpSync, existsSync } from "node:fs";
import { userInfo } from "node:os";
import { digestOf } from "./build/step.ts";
import { libraryPath, privateFolder, unpackDebian } from "./debian.ts";
import { filesUnder, ROOT, run } from "./run.ts";

export type Environment = Record<string, string>;

const PACKAGES = ["pcp", "libpcp3-dev", "libpcp-pmda3-dev", "libpcp-pmda-perl", "python3-pcp", "libdw1"];
/** PCP's examples come as source, or without their help databases. */
const EXAMPLES = { simple: 253, trivial: 250, sample: 29 };
const FIXTURES = `${ROOT}/tests/fixtures`;

function settingsIn(path: string): Environment {
  const lines = existsSync(path) ? Deno.readTextFileSync(path).matchAll(/^(\w+)=["']?(.*?)["']?$/gm) : [];
  return Object.fromEntries([...lines].map(([, name, value]) => [name, value]));
}

function edit(path: string, change: (text: string) => string): void {
  Deno.writeTextFileSync(path, change(Deno.readTextFileSync(path)));
}

function relocate(prefix: string): void {
  const local: Environment = {
    PCP_TMPFILE_DIR: "/tmp",
    PCP_AWK_PROG: "awk",
    PCP_PYTHON_PROG: "/usr/bin/python3",
    PCP_USER: userInfo().username,
    PCP_GROUP: run("id", ["-gn"]).trim(),
  };
  edit(
    `${prefix}/etc/pcp.conf`,
    (text) =>
      text.replace(
        /^(PCP_\w+)=(.*)$/gm,
        (_, name: string, value: string) =>
          `${name}=${local[name] ?? (/_(DIR|PATH)$/.test(name) && value.startsWith("/") ? prefix + value : value)}`,
      ),
  );
  edit(`${prefix}/etc/pcp/pmcd/pmcd.conf`, (text) => text.replaceAll("/var/lib/pcp/", `${prefix}$&`));
  for (const folder of ["run/pcp", "var/log/pcp/pmcd"]) Deno.mkdirSync(`${prefix}/${folder}`, { recursive: true });
  run("./Make.stdpmid", [], { cwd: `${prefix}/var/lib/pcp/pmns`, env: unpackedEnvironment(prefix) });
}

function unpackedEnvironment(prefix: string): Environment {
  const perl = run("find", [`${prefix}/usr/lib`, "-path", "*/PCP/PMDA.pm"]).trim();
  return {
    PCP_DIR: prefix,
    PCP_CONF: `${prefix}/etc/pcp.conf`,
    LD_LIBRARY_PATH: libraryPath(prefix),
    LIBRARY_PATH: libraryPath(prefix),
    C_INCLUDE_PATH: `${prefix}/usr/include`,
    PYTHONPATH: `${prefix}/usr/lib/python3/dist-packages`,
    PERL5LIB: perl.replace("/PCP/PMDA.pm", ""),
  };
}

function findPcp(): Environment {
  const conf = Deno.env.get("PCP_CONF") ?? "/etc/pcp.conf";
  const { PCP_INC_DIR, PCP_PMDAS_DIR } = settingsIn(conf);
  const isComplete = existsSync(`${PCP_INC_DIR}/pmda.h`) && existsSync(`${PCP_PMDAS_DIR}/sample`);
  return isComplete ? { PCP_CONF: conf } : unpackedEnvironment(unpackDebian("pcp", PACKAGES, relocate));
}

function compileAgent(folder: string, name: string, sources: string[], flags: string[], env: Environment): void {
  const common = ["-g", ...flags, ...sources, "-lpcp_pmda", "-lpcp"];
  run("cc", ["-o", `pmda${name}`, ...common], { cwd: folder, env });
  run("cc", ["-shared", "-fPIC", "-o", `pmda_${name}.so`, ...common], { cwd: folder, env });
}

function buildExamples(installed: string, pmdas: string, env: Environment): void {
  for (const { name } of Deno.readDirSync(installed)) {
    if (name in EXAMPLES) cpSync(`${installed}/${name}`, `${pmdas}/${name}`, { recursive: true, dereference: true });
    else Deno.symlinkSync(`${installed}/${name}`, `${pmdas}/${name}`);
  }
  for (const [name, domain] of Object.entries(EXAMPLES)) {
    const cwd = `${pmdas}/${name}`;
    if (name !== "sample") compileAgent(cwd, name, [`${name}.c`], [], env);
    edit(`${cwd}/help`, (text) => text.replace(/^@ [A-Z]+\./gm, `@ ${domain}.`));
    run("newhelp", ["-n", "root", "-o", "help", "help"], { cwd, env });
  }
}

/** Each folder is copied. One with an agent.c is built, as a daemon and as a DSO. */
function buildFixtures(tools: string, env: Environment): void {
  // The fixtures use pmResult, which is another type in the PMAPI that PCP 7 has by default.
  const strict = ["-Wall", "-Wextra", "-Werror", "-DPMAPI_VERSION=2"];
  for (const { name, isDirectory } of Deno.readDirSync(FIXTURES)) {
    if (isDirectory) cpSync(`${FIXTURES}/${name}`, `${tools}/${name}`, { recursive: true });
    if (!existsSync(`${tools}/${name}/agent.c`)) continue;
    const sources = filesUnder(`${tools}/${name}`).filter((file) => file.endsWith(".c"));
    compileAgent(`${tools}/${name}`, name, sources, [...strict, name === "scale" ? "-O2" : "-O0"], env);
  }
  run("cc", [...strict, "-o", `${tools}/pty`, `${FIXTURES}/pty.c`, "-lutil"]);
  run("cc", [...strict, "-o", `${tools}/oracle`, `${FIXTURES}/oracle.c`, "-lpcp"], { env });
}

/** The environment in which PCP's tools and agents run. TEST_TOOLS is the folder of what was built. */
export function pcpEnvironment(): Environment {
  const base = findPcp();
  const settings = settingsIn(base.PCP_CONF);
  const tools = privateFolder(`agents-${digestOf([FIXTURES, import.meta.filename!, base.PCP_CONF])}`);
  const env = {
    ...base,
    PATH: [Deno.env.get("PATH"), settings.PCP_BIN_DIR, settings.PCP_BINADM_DIR].join(":"),
    PCP_PMDAS_DIR: `${tools}/pmdas`,
    PMNS_DEFAULT: `${tools}/root`,
    TEST_TOOLS: tools,
    TEST_PCP_VERSION: settings.PCP_VERSION,
    TEST_REFERENCE: `${settings.PCP_BIN_DIR}/dbpmda`,
    TEST_PMCD: `${settings.PCP_BINADM_DIR}/pmcd`,
  };
  if (existsSync(env.PMNS_DEFAULT)) return env;
  if (existsSync(tools)) Deno.removeSync(tools, { recursive: true });
  Deno.mkdirSync(env.PCP_PMDAS_DIR, { recursive: true });
  buildExamples(settings.PCP_PMDAS_DIR, env.PCP_PMDAS_DIR, env);
  buildFixtures(tools, env);
  const roots = ["linux", "proc", "xfs"].map((name) => `${settings.PCP_VAR_DIR}/pmns/root_${name}`);
  const own = [
    ...Object.keys(EXAMPLES).map((name) => `${env.PCP_PMDAS_DIR}/${name}/root`),
    `${tools}/faulty/root`,
    `${tools}/scale/root`,
  ];
  run("pmnsmerge", ["-f", ...roots, ...own, env.PMNS_DEFAULT], { env });
  return env;
}
