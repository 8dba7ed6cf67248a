import assert from "node:assert/strict";
import { ROOT, scratch, start } from "../../support/run.js";

const FLAGS =
  "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync"
    .split(" ");

Deno.test("in Chromium, the example page decodes pasted hex and a dropped recording", async () => {
  const report = Promise.withResolvers();
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const { pathname } = new URL(request.url);
    if (pathname === "/seen") report.resolve(await request.json());
    const body = await Deno.readFile(ROOT + pathname).catch(() => null);
    return new Response(body, {
      headers: { "content-type": pathname.endsWith(".js") ? "text/javascript" : "text/html" },
    });
  });
  const cwd = scratch(), page = `http://127.0.0.1:${server.addr.port}/tests/fixtures/browser.html`;
  const flags = [
    ...FLAGS,
    ...Deno.uid() === 0 ? ["--no-sandbox"] : [],
    `--user-data-dir=${cwd}`,
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  ];
  const browser = start([Deno.env.get("CHROMIUM"), ...flags, page], {
    cwd,
    env: { HOME: cwd, LD_LIBRARY_PATH: Deno.env.get("CHROMIUM_LIBRARIES") },
  });
  const seen = await Promise.race([report.promise, browser.ended]);
  browser.child.kill();
  await browser.finish();
  await server.shutdown();
  assert.ok(Array.isArray(seen), browser.output);
  const expected = [
    /desc-request[^]*pmid: 253\.0\.1/,
    /Unknown or illegal metric identifier/,
    /truncated/,
    /253\.0\.1 \(simple\.color\): numval: 3/,
  ];
  expected.forEach((pattern, index) => assert.match(seen[index], pattern));
});
