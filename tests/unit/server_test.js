// The parts of src/inputs/server that need no socket.
import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { parseAddress, parseUrl } from "../../src/inputs/server/address.ts";
import { DELIVERIES } from "../../src/inputs/server/faults/table.ts";
import { contentOf, httpReply, parseMessage } from "../../src/inputs/server/http.ts";
import { requestLabel, startsTls } from "../../src/inputs/server/recording.ts";
import { ServerReplay } from "../../src/inputs/server/replay.ts";
import { redactReply, redactRequest, setsPassword } from "../../src/inputs/server/secrets.ts";

const get = (target, ...headers) => [`GET ${target} HTTP/1.1`, "Host: a", ...headers, "", ""].join("\r\n");
const post = (body) => `POST /rpc HTTP/1.1\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
const exchange = (request, reply, context) => ({ request, reply, context, closes: false });

Deno.test("an address is read as the probe names it", () => {
  const typed = ["127.0.0.1:80", "tcp:LocalHost:80", "[0:0::1]:80", "udp:[::1]:53", "/run/../a.sock", "unix:/b", "@c"];
  const plain = ["127.0.0.1:80", "localhost:80", "[::1]:80", "udp:[::1]:53", "/a.sock", "/b", "@c"];
  assert.deepEqual(typed.map(parseAddress), plain);
  for (const word of ["80", "localhost", "a:70000", "http://a/b"]) {
    assert.throws(() => parseAddress(word), /no address/);
  }
  assert.deepEqual(parseUrl("http://user:pw@Host/a?b=1"), { address: "host:80", path: "/a?b=1" });
  assert.throws(() => parseUrl("https://host/"), /TLS/);
});

Deno.test("an HTTP message is whole only with its last byte", () => {
  const chunked = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2;x\r\nab\r\n3\r\nc\nd\r\n0\r\nA: b\r\n\r\n";
  for (const [message, body] of [[get("/"), ""], [post("abc"), "abc"], [chunked, "abc\nd"]]) {
    for (let end = 0; end < message.length; end++) assert.equal(parseMessage(message.slice(0, end)), undefined);
    const parsed = parseMessage(`${message}more`);
    assert.deepEqual([parsed.body, parsed.length], [body, message.length]);
  }
});

Deno.test("other content goes out in framing that fits it", () => {
  const zipped = gzipSync("a 1\n").toString("latin1");
  const head = `HTTP/1.1 200 OK\r\nX-Id: 7\r\nContent-Encoding: gzip\r\nContent-Length: ${zipped.length}\r\n\r\n`;
  assert.equal(contentOf(parseMessage(head + zipped)), "a 1\n");
  const reply = httpReply(get("/"), 200, "a 22\n", false, head);
  assert.equal(reply, "HTTP/1.1 200 OK\r\nX-Id: 7\r\nContent-Length: 5\r\nConnection: keep-alive\r\n\r\na 22\n");
});

Deno.test("no secret is left in a request, and what is left does not depend on it", () => {
  const requests = (secret) => [
    get("/", `Authorization: Basic ${secret}`),
    get("/", `X-Api-Key: ${secret}`, `cookie: id=${secret}`),
    get(`/?user=a&password=${secret}&b=1`),
    get(`http://user:${secret}@host/`),
    post(`{"user": "a", "api_token": "${secret}"}`),
    post(`user=a&passwd=${secret}`),
    `AUTH ${secret}\r\nINFO\r\n`,
    `*3\r\n$4\r\nAUTH\r\n$1\r\na\r\n$${secret.length}\r\n${secret}\r\n*1\r\n$4\r\nINFO\r\n`,
    `a1 LOGIN user ${secret}\r\n`,
    `Action: Login\r\nSecret: ${secret}\r\n\r\n`,
    `p\0\0\0${String.fromCharCode(secret.length + 5)}${secret}\0`,
    `${String.fromCharCode(secret.length)}\0\0\x01abcdefghi${"\0".repeat(23)}user\0\x14${secret}`,
  ];
  const redacted = requests("hunter2").map(redactRequest);
  assert.deepEqual(redacted.filter((request) => request.includes("hunter2")), []);
  assert.deepEqual(requests("another-one").map(redactRequest), redacted);
  assert.deepEqual(redacted.map(redactRequest), redacted);
  assert.match(redacted[7], /INFO/);
  for (const plain of [get("/a?bypasses=1"), "stats\r\n", "show stat\n"]) assert.equal(redactRequest(plain), plain);
  assert.doesNotMatch(redactReply("HTTP/1.1 200 OK\r\nSet-Cookie: id=hunter2; Path=/\r\n\r\n"), /hunter2/);
});

Deno.test("a file that sets a password is told from one that only speaks of it", () => {
  const sets = (text) => setsPassword(new TextEncoder().encode(text));
  assert.ok(["a=1\npassword=hunter2\n", '$db_pass = "x";', '{\n  "token": "x"\n}'].every(sets));
  assert.ok(!["#password=hunter2\n", "password=\nuser=a\n", "bypass: 12\n"].some(sets));
});

Deno.test("a reply is found by its request, in any order and in any pieces", () => {
  const replay = new ServerReplay([exchange("a\n", "1"), exchange("b\nc\n", "2"), exchange("since 100\n", "3")]);
  const found = (input) => [replay.match(input)?.exchange.reply, replay.match(input)?.length];
  assert.deepEqual(found("b\nc\na\n"), ["2", 4]);
  assert.deepEqual(found("a\n"), ["1", 2]);
  assert.deepEqual(found("since 2000\n"), ["3", 11]);
  assert.deepEqual([replay.match("b\n"), replay.isUnfinished("b\n")], [undefined, true]);
  assert.deepEqual([replay.match("x\n"), replay.isUnfinished("x\n")], [undefined, false]);
});

Deno.test("a reply may depend on an earlier command, and on whether HTTP is authorized", () => {
  const authorized = redactRequest(get("/", "Authorization: Basic a"));
  const http = [exchange(get("/"), "401"), exchange(authorized, "200")];
  const replay = new ServerReplay([exchange("size\n", "1", "use a\n"), exchange("size\n", "2", "use b\n"), ...http]);
  assert.deepEqual(["use a\n", "use b\n"].map((context) => replay.exchangeFor("size\n", context).reply), ["1", "2"]);
  assert.deepEqual([get("/", "Date: today"), authorized].map((each) => replay.exchangeFor(each).reply), ["401", "200"]);
});

Deno.test("a request has a short label, and TLS is known by its first bytes", () => {
  const labels = [get("/a?b"), "*2\r\n$4\r\nINFO\r\n$3\r\nall\r\n", "a\r\nb\r\n", "Q\0\0\0\x0dselect 1\0"].map(
    requestLabel,
  );
  assert.deepEqual(labels, ["GET /a?b", "INFO all", "a; b", "(14 bytes) select 1"]);
  assert.deepEqual(["\x16\x03\x01\x02\0\x01\0", "stats\r\n"].map(startsTls), [true, false]);
});

Deno.test("each fault lets its first bytes through, and then acts", () => {
  const next = (kind, sent, sinceRead) =>
    DELIVERIES[kind]({ kind, after: 3 }, { sent, length: 10, sinceSent: 0, sinceRead: () => sinceRead });
  for (const kind of Object.keys(DELIVERIES)) assert.deepEqual(next(kind, 0), { kind: "send", count: 3 });
  assert.deepEqual(Object.keys(DELIVERIES).map((kind) => next(kind, 3).kind), [
    "close",
    "reset",
    "wait",
    "wait",
    "wait",
  ]);
  assert.deepEqual(next("split", 3, 5), { kind: "send", count: Infinity });
});
