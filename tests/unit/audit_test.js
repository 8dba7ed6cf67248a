// The judgements of `audit` that need no agent.
import assert from "node:assert/strict";
import { isAmong } from "../../src/audit/base/novelty.ts";
import { refusalIn } from "../../src/audit/refusal.ts";
import { commonFolder, isAtOrBelow, relativePath } from "../../src/system/paths.ts";

Deno.test("paths are compared by whole names", () => {
  assert.deepEqual([isAtOrBelow("/a/bc", "/a/b"), isAtOrBelow("/a/b/c", "/a/b"), isAtOrBelow("/a", "/")], [
    false,
    true,
    true,
  ]);
  assert.deepEqual([commonFolder(["/a/bc/d", "/a/b"]), commonFolder(["/a", "/b"])], ["/a", "/"]);
  assert.deepEqual([["/a/b", "/a/bc/d"], ["/", "/a"], ["/a", "/a"]].map((pair) => relativePath(...pair)), [
    "../bc/d",
    "a",
    "",
  ]);
});

const at = (rule, name, line) => ({ rule, place: `${name} (a.c:${line})`, cause: `${rule} ${name} ${line}` });

Deno.test("a symptom is old if the same steps did as much of its kind before", () => {
  const [old, added] = [at("memory-leak", "parse", 9), at("memory-leak", "split", 20)];
  const before = [at("memory-leak", "parse", 5)];
  assert.equal(isAmong(old, [old], before), true);
  assert.equal(isAmong(added, [added], before), true);
  assert.deepEqual([old, added].map((each) => isAmong(each, [old, added], before)), [true, false]);
  assert.equal(isAmong(old, [old, at("memory-leak", "parse", 12)], before), false);
  assert.equal(isAmong(old, [], []), false);
  assert.equal(isAmong(at("crash", "parse", 9), [], before), false);
  assert.equal(isAmong(at("crash", "parse", 9), [], [at("memory-overrun", "parse", 4)]), true);
});

Deno.test("an exit at the start is a refusal, unless the log tells of a mistake in the program", () => {
  const refusalWith = (...log) => refusalIn({ rule: "exit", request: "open", seen: "as it started it exited", log });
  assert.equal(refusalWith("No configuration"), "it exited");
  assert.equal(refusalWith("ConnectionRefusedError: [Errno 111]"), "it exited");
  assert.equal(
    refusalWith("Can't locate DBI.pm in @INC (you may need it)", "BEGIN failed"),
    "Can't locate DBI.pm in @INC",
  );
  assert.equal(refusalWith("IndentationError: unexpected indent"), undefined);
  assert.equal(refusalWith('Global symbol "$x" requires explicit package name at a.pl line 3.'), undefined);
  assert.equal(refusalIn({ rule: "crash", request: "open", seen: "it crashed" }), undefined);
  assert.equal(refusalIn({ rule: "exit", request: "fetch", seen: "it exited" }), undefined);
  const driver = ["install_driver(mysql) failed: Can't locate DBD/mysql.pm in @INC (you may need it)"];
  assert.equal(
    refusalIn({ rule: "exit", request: "fetch", seen: "", log: driver }),
    "Can't locate DBD/mysql.pm in @INC",
  );
  const log = ["Error: PMDA Initialisation Failed"];
  assert.match(refusalIn({ rule: "exit", request: "desc", seen: "it exited", log }), /init function gave up/);
});
