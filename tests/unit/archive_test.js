// Tar files as GNU tar makes them.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readTar } from "../../src/inputs/archive/tar.ts";
import { withoutTopFolder } from "../../src/inputs/archive/top_folder.ts";

function packed(script) {
  const cwd = Deno.makeTempDirSync({ prefix: "dbpmda-test-" });
  try {
    execFileSync("sh", ["-ec", script], { cwd });
    return { tar: Deno.readFileSync(`${cwd}/out.tar`), original: Deno.readFileSync(`${cwd}/file`) };
  } finally {
    Deno.removeSync(cwd, { recursive: true });
  }
}

const HOLES = `for i in $(seq 30); do printf $i | dd of=file bs=16384 seek=$i conv=notrunc status=none; done
  truncate -s 600000 file; echo after > next`;

for (const format of ["gnu", "pax --sparse-version=0.0", "pax --sparse-version=0.1", "pax --sparse-version=1.0"]) {
  Deno.test(`a sparse member gets its holes back, with --format=${format}`, () => {
    const { tar, original } = packed(
      `${HOLES}; tar cf out.tar --sparse --hole-detection=raw --format=${format} file next`,
    );
    const [file, next] = readTar(tar);
    assert.ok(tar.length < original.length / 2);
    assert.deepEqual([file.name, file.kind, next.name, next.data.length], ["file", "file", "next", 6]);
    assert.ok(file.data.length === original.length && file.data.every((byte, at) => byte === original[at]));
  });
}

Deno.test("a sparse member above the limit is refused", () => {
  const { tar } = packed("touch file; truncate -s 65M huge; tar cSf out.tar huge");
  assert.throws(() => readTar(tar), /huge is above the limit/);
});

for (const format of ["gnu", "pax"]) {
  Deno.test(`a volume label is no member, with --format=${format}`, () => {
    const { tar } = packed(`echo > file; tar cf out.tar --format=${format} --label=backup file`);
    assert.deepEqual(readTar(tar).map(({ name }) => name), ["file"]);
  });
}

Deno.test("folders around a tree are left out, but none of the tree's own", () => {
  const unwrapped = (...names) =>
    withoutTopFolder(names.map((name) => ({ name, kind: name.endsWith("/") ? "folder" : "file" })))
      ?.members.map(({ name }) => name);
  assert.deepEqual(unwrapped("./host/", "./host/proc/stat", "README"), ["proc/stat"]);
  assert.deepEqual(unwrapped("host/etc/a", "host/var/b"), ["etc/a", "var/b"]);
  assert.deepEqual(unwrapped("tmp/a/b/sys/x", "tmp/a/b/data/y"), ["sys/x", "data/y"]);
  assert.deepEqual(unwrapped("report/.dbpmda/capture.json"), [".dbpmda/capture.json"]);
  for (const name of ["proc/sys/x", "usr/include/sys/x", "tmp/a/etc/x", "data/x", "a/../proc/x"]) {
    assert.equal(unwrapped(name), undefined, name);
  }
});
