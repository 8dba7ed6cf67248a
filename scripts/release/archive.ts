// What has been built -> one compressed tar file, laid out like /usr/local.
import { createHash } from "node:crypto";
import { cpSync } from "node:fs";
import { relative, resolve } from "node:path";
import manifest from "../../package.json" with { type: "json" };
import { type Architecture, executableFor } from "../build/targets.ts";
import { filesUnder, ROOT, run } from "../run.ts";
import { writeLicences } from "./licences.ts";

export const MAX_BYTES = 40_000_000;
export const DOCUMENTS = "share/doc/dbpmda";
const CHECKSUMS = "SHA256SUMS";
/** Harder levels take four times as long. RHEL 8's xz lacks the filter for ARM code. */
const COMPRESSOR = "xz --threads=0 -1";

/** Each place in the archive, with its source in the checkout. */
const SHARED_FILES = {
  "share/man/man1/dbpmda.1": "dist/share/dbpmda.1",
  "share/bash-completion/completions/dbpmda": "dist/share/dbpmda.bash",
  "share/zsh/site-functions/_dbpmda": "dist/share/_dbpmda",
  "share/fish/vendor_completions.d/dbpmda.fish": "dist/share/dbpmda.fish",
  [`${DOCUMENTS}/README.md`]: "README.md",
  [`${DOCUMENTS}/docs`]: "docs",
  [`${DOCUMENTS}/examples`]: "examples",
};

export function releaseName(architecture: Architecture): string {
  return `dbpmda-${manifest.version}-linux-${architecture}`;
}

/** In the form that `sha256sum -c` reads. */
export function writeChecksums(folder: string, files: string[]): void {
  const digest = (path: string): string => createHash("sha256").update(Deno.readFileSync(path)).digest("hex");
  const lines = files.map((path): string => `${digest(path)}  ${relative(folder, path)}\n`);
  Deno.writeTextFileSync(`${folder}/${CHECKSUMS}`, lines.join(""));
}

function layOut(tree: string, architecture: Architecture): void {
  // Running the examples leaves these behind.
  const filter = (path: string): boolean => !/(\.log(\.prev)?|__pycache__)$/.test(path);
  for (const [place, source] of Object.entries({ "bin/dbpmda": executableFor(architecture), ...SHARED_FILES })) {
    cpSync(`${ROOT}/${source}`, `${tree}/${place}`, { recursive: true, filter });
  }
  writeLicences(`${tree}/${DOCUMENTS}/licences`);
  writeChecksums(tree, filesUnder(tree));
}

/** Returns the archive's path. */
export function writeArchive(architecture: Architecture, folder: string): string {
  const name = releaseName(architecture);
  const archive = resolve(folder, `${name}.tar.xz`);
  Deno.mkdirSync(folder, { recursive: true });
  const cwd = Deno.makeTempDirSync({ dir: folder, prefix: "partial-" });
  try {
    layOut(`${cwd}/${name}`, architecture);
    const owners = ["--owner=0", "--group=0", "--numeric-owner", "--mode=u=rwX,go=rX"];
    run("tar", ["--sort=name", ...owners, `--use-compress-program=${COMPRESSOR}`, "-cf", "packed", name], { cwd });
    const { size } = Deno.statSync(`${cwd}/packed`);
    if (size > MAX_BYTES) throw new Error(`${archive} would have ${size} bytes, over the limit of ${MAX_BYTES}`);
    Deno.renameSync(`${cwd}/packed`, archive);
  } finally {
    Deno.removeSync(cwd, { recursive: true });
  }
  return archive;
}
