// The agents of tests/fixtures/clients, and small servers for them on loopback.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { createServer } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import { installed, unpackDebian } from "../../../scripts/debian.ts";
import { outputOf, scratch, TOOLS } from "../../support/run.js";

const FOLDER = Deno.realPathSync(`${TOOLS}/clients`);
const compiled = (open) => ({ open, flags: ["-n", `${FOLDER}/root`] });
const scripted = (open) => ({ open, flags: ["-n", `${FOLDER}/dynamic_root`] });

export const AGENTS = {
  daemon: compiled(`open pipe ${FOLDER}/pmdaclients`),
  DSO: compiled(`open dso ${FOLDER}/pmda_clients.so clients_init 430`),
  Perl: scripted(`open pipe /usr/bin/perl ${FOLDER}/pmdaclient.pl`),
  Python: { ...scripted(`open pipe /usr/bin/python3 ${FOLDER}/pmdaclient.python`), speaksHttp: true },
};
export const STRAY = scripted(`open pipe /usr/bin/python3 ${FOLDER}/pmdastray.python`);
export const STATS = "requests 1234\r\nactive 56\r\nEND\r\n";
export const PAGE = '{"requests": 1234, "active": 56, "version": "1.2"}';

function replyTo(request) {
  if (!request.startsWith("GET")) return STATS;
  const connection = /Connection: close/.test(request) ? "close" : "keep-alive";
  return `HTTP/1.1 200 OK\r\nConnection: ${connection}\r\nContent-Length: ${PAGE.length}\r\n\r\n${PAGE}`;
}

/** It answers both "stats" and HTTP, and notes what it is asked. */
export async function streamServer({ isUnix = false, reply = replyTo, greeting, create = createServer } = {}) {
  const peers = new Set();
  const seen = { connections: 0, requests: [] };
  const server = create((peer) => {
    peers.add(peer);
    seen.connections++;
    if (greeting) peer.write(greeting());
    peer.on("error", () => {}).on("close", () => peers.delete(peer)).on("data", (bytes) => {
      seen.requests.push(bytes.toString("latin1"));
      const text = reply(seen.requests.at(-1));
      peer[/Connection: close/.test(text) ? "end" : "write"](text, "latin1");
    });
  });
  await once(server.listen(isUnix ? { path: `${scratch()}/stats.sock` } : { host: "127.0.0.1", port: 0 }), "listening");
  const address = isUnix ? server.address() : `127.0.0.1:${server.address().port}`;
  const close = async () => {
    peers.forEach((peer) => peer.destroy());
    if (server.listening) await once(server.close(), "close");
  };
  return Object.assign(seen, { address, name: address, close, [Symbol.asyncDispose]: close });
}

export async function tlsServer() {
  const cwd = scratch();
  const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-384", "-nodes", "-keyout", "key.pem"];
  const openssl = installed("openssl") ?? `${unpackDebian("openssl", ["openssl"])}/usr/bin/openssl`;
  await outputOf([openssl, "req", "-x509", ...key, "-subj", "/CN=localhost", "-out", "certificate.pem"], { cwd });
  const [cert, keyText] = ["certificate.pem", "key.pem"].map((name) => Deno.readTextFileSync(`${cwd}/${name}`));
  return streamServer({
    create: (serve) => createTlsServer({ cert, key: keyText }, serve).on("tlsClientError", () => {}),
  });
}

export async function udpServer(port = 0) {
  const seen = { requests: [] };
  const socket = createSocket("udp4").on("message", (bytes, peer) => {
    seen.requests.push(bytes.toString("latin1"));
    socket.send(STATS, peer.port, peer.address);
  });
  await new Promise((resolve) => socket.bind(port, "127.0.0.1", resolve));
  const address = `127.0.0.1:${socket.address().port}`;
  let closing;
  const close = () => closing ??= new Promise((resolve) => socket.close(resolve));
  return Object.assign(seen, { address, name: `udp:${address}`, close, [Symbol.asyncDispose]: close });
}

/** The options of a run in which the agent talks to this address. */
export function talkingTo({ flags, speaksHttp }, address, { style, ...options } = {}) {
  return { flags, env: { SERVER: speaksHttp ? `http://${address}/status` : address, STYLE: style }, ...options };
}

/** Of each `fetch` among the records, the first value of each metric. */
export function fetched(records) {
  return records.filter(({ command }) => command === "fetch").map(({ metrics, error }) =>
    metrics?.map(({ values }) => values?.[0] && Number(values[0].value)) ?? error
  );
}
