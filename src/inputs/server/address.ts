// The names of servers: "127.0.0.1:80", "[::1]:80", "/run/a.sock" or "@abstract", and for datagrams the same after
// "udp:" or "unixgram:". In a feed, a host name may stand for the number.
import { InputError } from "../../probe/inputs/errors.ts";
import { plainPath } from "../../probe/inputs/paths.ts";

const INTERNET = /^(udp:)?(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d+)$/i;
const LOCAL = /^(unixgram:|unix:)?(.*[/].*|@.+|[^:]*\D[^:]*)$/s;
const HIGHEST_PORT = 65535;
/** What the C library and PCP use for themselves. Some of these pass descriptors, which a relay would lose. */
const SYSTEM_SERVICE =
  /^(unixgram:)?(\/dev\/log$|(\/var)?\/run\/(systemd\/(journal|userdb|resolve|notify)|nscd|samba\/winbindd)\b|\/var\/lib\/sss\/pipes\/|\/.*\/pmcd\/root\.socket$|@userdb-)/;

export interface InternetAddress {
  isUdp: boolean;
  host: string;
  port: number;
}

/** Nothing for a Unix socket. */
export function internetAddressOf(address: string): InternetAddress | undefined {
  const [, udp, v6, host, port] = /^unix(gram)?:/.test(address) ? [] : INTERNET.exec(address) ?? [];
  return port === undefined ? undefined : { isUdp: udp !== undefined, host: v6 ?? host, port: Number(port) };
}

export function nameOfAddress({ isUdp, host, port }: InternetAddress): string {
  return `${isUdp ? "udp:" : ""}${host.includes(":") ? `[${host}]` : host}:${port}`;
}

export function carriesDatagrams(address: string): boolean {
  return /^(udp|unixgram):/.test(address);
}

export function isSystemService(address: string): boolean {
  return SYSTEM_SERVICE.test(address);
}

/** As the probe would write it. */
function plainHost(host: string): string | undefined {
  if (!host.includes(":")) return host.toLowerCase();
  return URL.parse(`http://[${host}]`)?.hostname.slice(1, -1);
}

/** From what the user typed. Throws an InputError. */
export function parseAddress(typed: string): string {
  const word = typed.replace(/^tcp:(?=.*:)/, "");
  const internet = internetAddressOf(word);
  const host = internet && plainHost(internet.host);
  if (host && internet.port <= HIGHEST_PORT) return nameOfAddress({ ...internet, host });
  const [, scheme, path] = word.includes("://") ? [] : LOCAL.exec(word) ?? [];
  if (internet || path === undefined || !(scheme || /^@|\/|\.sock(et)?$/.test(path))) {
    throw new InputError(
      `"${typed}" is no address: give HOST:PORT, udp:HOST:PORT or a Unix socket's path, as "sources" shows them`,
    );
  }
  return (scheme === "unixgram:" ? scheme : "") + (path.startsWith("@") ? path : plainPath(path));
}

export interface Page {
  address: string;
  /** With its query, if it has one. */
  path: string;
}

/** Throws an InputError. */
export function parseUrl(typed: string): Page {
  const url = URL.parse(typed.includes("://") ? typed : `http://${typed}`);
  if (url?.protocol === "https:") {
    throw new InputError("content under TLS cannot be fed; give the agent an http:// URL");
  }
  if (url?.protocol !== "http:") throw new InputError(`"${typed}" is not a URL such as http://127.0.0.1:8080/status`);
  return { address: `${url.hostname}:${url.port || 80}`, path: url.pathname + url.search };
}
