// A real pmcd of the test's own, on loopback and a socket in its folder.
import { execute, freePort, outputOf, start, TOOLS, until } from "../../support/run.js";

/** Runs `action` with the options that reach it, beside a pmcd that has this line in its pmcd.conf. */
export async function withPmcd(cwd, line, env, action) {
  Deno.writeTextFileSync(`${cwd}/pmcd.conf`, `${line}\n`);
  await outputOf(["pmnsmerge", `${TOOLS}/faulty/root`, `${cwd}/root`]);
  const port = String(freePort());
  const user = (await outputOf(["id", "-un"])).trim();
  const flags = ["-f", "-c", "pmcd.conf", "-n", "root", "-l", "-", "-s", `${cwd}/socket`, "-t", "0", "-q", "200"];
  const pmcd = start([Deno.env.get("TEST_PMCD"), ...flags, "-i", "127.0.0.1", "-p", port, "-U", user], {
    cwd,
    env: { ...env, PCP_RUN_DIR: cwd, PCP_TMP_DIR: cwd, PCP_LOG_DIR: cwd },
  });
  const hosts = { local: ["-h", `unix:${cwd}/socket`], tcp: ["-h", `127.0.0.1:${port}`] };
  try {
    const isUp = async () =>
      !/Cannot connect|refused|No such file/.test((await execute(["pminfo", ...hosts.tcp, "faulty.number"])).output);
    await until(isUp, () => pmcd.output);
    return await action(hosts, pmcd);
  } finally {
    pmcd.child.kill("SIGTERM");
    await pmcd.finish();
  }
}
