// Debian's servers, started on loopback, and PCP's own agents for them with a configuration that says where.
import { once } from "node:events";
import { connect } from "node:net";
import { libraryPath, unpackDebian } from "../../../scripts/debian.ts";
import { freePort, outputOf, PMDAS, scratch, start, until } from "../../support/run.js";

const SERVERS = unpackDebian("servers", ["nginx-light", "redis-server", "memcached", "haproxy", "libwww-perl"]);
const LIBRARIES = [libraryPath(SERVERS), Deno.env.get("LD_LIBRARY_PATH")].filter(Boolean).join(":");

async function accepts(place) {
  const socket = connect(place);
  const isConnected = await once(socket, "connect").then(() => true, () => false);
  socket.destroy();
  return isConnected;
}

async function serve(command, cwd, place) {
  const running = start(command, { cwd, env: { LD_LIBRARY_PATH: LIBRARIES } });
  await until(async () => running.child.exitCode !== null || await accepts(place));
  if (running.child.exitCode !== null) throw new Error(`${command[0]} did not start: ${(await running.ended).output}`);
  return async () => {
    running.child.kill("SIGKILL");
    await running.finish();
  };
}

/** The agent finds `settings` in place of the file that it came with. */
async function agentFor(name, domain, script, settings) {
  const cwd = scratch({ [`${name}/${name}.conf`]: settings, root: `root { ${name} ${domain}:*:* }\n` });
  const machine = (await outputOf(["cc", "-dumpmachine"])).trim();
  const modules = await outputOf(["sh", "-c", 'echo "$0"/usr/share/perl5 "$0"/usr/lib/"$1"/perl5/*', SERVERS, machine]);
  const env = {
    PCP_PMDAS_DIR: cwd,
    PERL5LIB: [Deno.env.get("PERL5LIB"), ...modules.trim().split(" ")].filter(Boolean).join(":"),
    // They switch to the account "pcp", which this machine may lack.
    DBPMDA_STANDS_IN: "pcp",
  };
  const interpreter = script.endsWith(".pl") ? "/usr/bin/perl" : "/usr/bin/python3";
  return { open: `open pipe ${interpreter} ${PMDAS}/${name}/${script}`, options: { cwd, env, flags: ["-n", "root"] } };
}

const STARTERS = {
  async nginx(port) {
    const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path tmp;`);
    const cwd = scratch({
      "nginx.conf": `daemon off; master_process off; pid pid; error_log stderr; events {}
        http { access_log off; ${temporary.join(" ")} server { listen 127.0.0.1:${port}; stub_status; } }`,
    });
    const command = [`${SERVERS}/usr/sbin/nginx`, "-p", cwd, "-c", "nginx.conf", "-e", "stderr"];
    const agent = await agentFor(
      "nginx",
      117,
      "pmdanginx.pl",
      `$nginx_status_url = "http://127.0.0.1:${port}/status";\n`,
    );
    return { ...agent, stop: await serve(command, cwd, { host: "127.0.0.1", port }) };
  },
  async redis(port) {
    const command = [`${SERVERS}/usr/bin/redis-server`, "--bind", "127.0.0.1", "--port", `${port}`, "--save", ""];
    const agent = await agentFor("redis", 24, "pmdaredis.pl", `db_name = db0\nhost=127.0.0.1:${port}\n`);
    return { ...agent, stop: await serve(command, scratch(), { host: "127.0.0.1", port }) };
  },
  async memcache(port) {
    const command = [`${SERVERS}/usr/bin/memcached`, "-l", "127.0.0.1", "-p", `${port}`, "-u", "nobody"];
    const agent = await agentFor(
      "memcache",
      89,
      "pmdamemcache.pl",
      `@memcache_instances = (0 => "127.0.0.1:${port}");\n`,
    );
    return { ...agent, stop: await serve(command, scratch(), { host: "127.0.0.1", port }) };
  },
  async haproxy(port) {
    const cwd = scratch();
    const path = `${cwd}/stats.sock`;
    const settings = ["global", `stats socket ${path}`, "listen web", `bind 127.0.0.1:${port}`, ""];
    Deno.writeTextFileSync(`${cwd}/haproxy.cfg`, settings.join("\n"));
    const user = (await outputOf(["id", "-un"])).trim();
    const agent = await agentFor("haproxy", 145, "pmdahaproxy.python", `[pmda]\nuser = ${user}\nsocket = ${path}\n`);
    const command = [`${SERVERS}/usr/sbin/haproxy`, "-db", "-f", "haproxy.cfg"];
    return { ...agent, address: path, stop: await serve(command, cwd, { path }) };
  },
};

/** Returns the command that opens the agent, the options of a run, and the server's address. */
export async function realServer(name) {
  const port = freePort();
  const server = await STARTERS[name](port);
  let stopping;
  const stop = () => stopping ??= server.stop();
  return { address: `127.0.0.1:${port}`, ...server, stop, [Symbol.asyncDispose]: stop };
}
