// Debian packages, unpacked into a private folder. It needs no root, and installs and starts nothing.
import { existsSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, relative } from "node:path";
import { run } from "./run.ts";

/** Outside the checkout, so that it outlives one, and has a short path without spaces. */
export function privateFolder(name: string): string {
  const home = `${tmpdir()}/dbpmda-tools-${Deno.uid()}`;
  Deno.mkdirSync(home, { recursive: true, mode: 0o755 });
  if (Deno.lstatSync(home).uid !== Deno.uid()) throw new Error(`${home} belongs to another user`);
  return `${home}/${name}`;
}

/** The folders in which an unpacked tree has its shared libraries. */
export function libraryPath(prefix: string): string {
  const machine = run("cc", ["-dumpmachine"]).trim();
  return ["usr/lib", `usr/lib/${machine}`, `usr/lib/${machine}/pulseaudio`, `lib/${machine}`].map((folder) =>
    `${prefix}/${folder}`
  ).join(":");
}

export interface Origin {
  /** Takes all that the packages need, and not just what this machine lacks. */
  isWhole?: boolean;
  /** Debian's name for it, where it is not this machine's. */
  architecture?: string;
}

/** Into `apt`/archives. */
function download(apt: string, packages: string[], { isWhole, architecture }: Origin): void {
  for (const folder of ["lists", "archives"]) Deno.mkdirSync(`${apt}/${folder}/partial`, { recursive: true });
  const settings = [
    `Dir::State::Lists=${apt}/lists`,
    `Dir::Cache=${apt}`,
    "Debug::NoLocking=1",
    "APT::Sandbox::User=root",
  ];
  if (isWhole) settings.push("Dir::State::Status=/dev/null");
  if (architecture) settings.push(`APT::Architecture=${architecture}`, `APT::Architectures=${architecture}`);
  const options = ["-qq", ...settings.flatMap((setting) => ["-o", setting])];
  run("apt-get", [...options, "update"]);
  const install = ["install", "--yes", "--download-only", "--reinstall", "--no-install-recommends"];
  run("apt-get", [...options, ...install, ...packages]);
}

/** Unpacks the packages and whatever they need that this machine lacks, once. `finish` adapts the tree. */
export function unpackDebian(
  name: string,
  packages: string[],
  finish?: (prefix: string) => void,
  origin: Origin = {},
): string {
  const prefix = privateFolder(name);
  const apt = `${prefix}/apt`;
  const stamp = `${prefix}/complete`;
  if (existsSync(stamp)) return prefix;
  console.error(`Unpacking ${packages[0]} into ${prefix}`);
  if (existsSync(prefix)) Deno.removeSync(prefix, { recursive: true });
  download(apt, packages, origin);
  for (const { name } of Deno.readDirSync(`${apt}/archives`)) {
    if (name.endsWith(".deb")) run("dpkg", ["--extract", `${apt}/archives/${name}`, prefix]);
  }
  Deno.removeSync(apt, { recursive: true });
  for (const link of run("find", [prefix, "-type", "l", "-lname", "/*"]).split("\n").filter(Boolean)) {
    const target = prefix + Deno.readLinkSync(link);
    if (!existsSync(target)) continue;
    Deno.removeSync(link);
    Deno.symlinkSync(relative(dirname(link), target) || ".", link);
  }
  finish?.(prefix);
  Deno.writeTextFileSync(stamp, "");
  return prefix;
}

/** The program's path, if this machine has it already. */
export function installed(program: string): string | undefined {
  const folders = (Deno.env.get("PATH") ?? "").split(":").filter(Boolean);
  return folders.map((folder): string => `${folder}/${program}`).find((path): boolean => existsSync(path));
}
