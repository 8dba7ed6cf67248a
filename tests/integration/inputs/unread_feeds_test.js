import assert from "node:assert/strict";
import { dbpmda } from "../../support/run.js";
import { fetch, FLAGS, machine, OPEN } from "./rare_ways.js";

async function unreadIn(commands) {
  const { output } = await dbpmda(commands, { flags: FLAGS, cwd: machine({ "tree/proc/other": "" }) });
  return [...output.matchAll(/never read the feed for (?:.*\/)?(\w+);/g)].map(([, name]) => name);
}

Deno.test("a feed that was never read is named once, when it or the run ends", async () => {
  const feeds = ["data/total", "data/totl", "data/update"].map((path) => `feed ${path} text "5"`);
  const commands = [...feeds, "feed program tru text 'x'", "feed tree", OPEN.daemon, fetch("total")];
  assert.deepEqual(await unreadIn([...commands, "feed data/update off"]), ["update", "totl", "tru", "tree"]);
});

Deno.test("a feed counts as read if a copy read it, or an earlier agent; and no agent means no warning", async () => {
  const feeds = ["feed data/total text '5'", "feed data/update text '5'"];
  assert.deepEqual(await unreadIn([...feeds, OPEN.daemon, fetch("total"), "reopen", "sources rare.update"]), []);
  assert.deepEqual(await unreadIn(feeds), []);
});
