// Takes passwords out of what an agent sends, before anything keeps it. The result does not depend on the secret, so a
// request that is redacted in the same way still finds its reply.
import { latin1 } from "../../codec/text.ts";
import { parseMessage, requestLineOf, statusOf } from "./http.ts";
import type { Octets } from "./octets.ts";

export const REDACTED = "REDACTED";

const SECRET_NAME =
  "[\\w.-]{0,40}(?:pass(?:w(?:or)?d|phrase)?|pwd|secret|token|api[_-]?key|access[_-]?key|credentials?)";
const SECRET_HEADER =
  /^([\w-]*(?:authorization|authentication|cookie|token|secret|passw(?:or)?d|-key|apikey|-auth|session)[\w-]*:[ \t]*)[^\r\n]*/gim;

/** Each keeps its first group. */
const IN_TEXT: readonly RegExp[] = [
  // A query, a form or a setting.
  new RegExp(`(\\b(?:${SECRET_NAME}|auth|sig(?:nature)?)=)(?:"[^"]*"|'[^']*'|[^&;\\s\\0]*)`, "gi"),
  new RegExp(`("${SECRET_NAME}"\\s*:\\s*")(?:[^"\\\\]|\\\\.)*`, "gi"),
  new RegExp(`(<${SECRET_NAME}>)[^<]*`, "gi"),
  /(\b[a-z]{2,12}:\/\/[^/\s:@]*:)[^/\s@]*(?=@)/gi,
];
/** Commands such as those of Redis, FTP, IMAP and Asterisk. */
const COMMAND = /^((?:\w+ )?(?:hello \d+ )?(?:auth|authenticate|login|pass|password|secret|token):?[ \t]+)[^\r\n]+/gim;
/** An array of Redis's protocol, with the word AUTH in it. */
const RESP_AUTH = /(\$4\r\nAUTH\r\n)((?:\$\d+\r\n[^\r]*\r\n){1,2})/gi;
// deno-lint-ignore no-control-regex
const POSTGRESQL_PASSWORD = /^p\0\0[^]{2}/;
/** The second packet of a login. The scrambled password follows the user's name. */
const MYSQL_LOGIN = /^[^]{2}\0\x01[^]{9}\0{19}[^]{4}[^\0]*\0/;
/** Memcached's binary SASL request, and the PLAIN mechanism anywhere. */
const SASL_PLAIN = /(PLAIN[^]{0,8}?\0[^\0]+\0)[^\0]+/g;

const SECRET_SETTING = new RegExp(`^[ \\t"$]*${SECRET_NAME}"?[ \\t]*[=:][ \\t]*["']?(?!\\d+\\s)[^\\s"']`, "im");
const MOST_SETTINGS_BYTES = 1 << 20;

function inText(text: Octets): Octets {
  return IN_TEXT.reduce((result, pattern): Octets => result.replace(pattern, `$1${REDACTED}`), text);
}

function inHead(head: Octets): Octets {
  return inText(head.replace(SECRET_HEADER, `$1${REDACTED}`));
}

function inHttpRequest(request: Octets): Octets {
  const { head, body } = parseMessage(request) ?? { head: request, body: "" };
  const plainBody = inText(body);
  if (plainBody === body) return inHead(head) + request.slice(head.length);
  const framing = /^(content-length|transfer-encoding):[^\r\n]*/im;
  return inHead(head).replace(framing, `Content-Length: ${plainBody.length}`) + plainBody;
}

export function redactRequest(request: Octets): Octets {
  if (requestLineOf(request)) return inHttpRequest(request);
  if (POSTGRESQL_PASSWORD.test(request)) return `p${REDACTED}`;
  const login = MYSQL_LOGIN.exec(request);
  if (login) return `\0\0${login[0].slice(2)}${REDACTED}`;
  const hide = (_: string, command: string, words: string): string =>
    command + words.replace(/\$\d+\r\n[^\r]*/g, () => `$${REDACTED.length}\r\n${REDACTED}`);
  return inText(
    request.replace(RESP_AUTH, hide).replace(COMMAND, `$1${REDACTED}`).replace(SASL_PLAIN, `$1${REDACTED}`),
  );
}

/** Whether a file, such as the one that tells an agent how to log in, has a setting for a secret. */
export function setsPassword(content: Uint8Array): boolean {
  return content.length <= MOST_SETTINGS_BYTES && SECRET_SETTING.test(latin1(content));
}

/** Only the cookies of an HTTP reply. The rest is the agent's input, and stays as it is. */
export function redactReply(reply: Octets): Octets {
  const head = statusOf(reply) === undefined ? undefined : parseMessage(reply)?.head;
  return head
    ? head.replace(/^(set-cookie:[^=\r\n]*=)[^;\r\n]*/gim, `$1${REDACTED}`) + reply.slice(head.length)
    : reply;
}
