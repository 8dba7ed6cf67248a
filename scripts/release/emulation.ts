// A Debian system for the other architecture, with its PCP, run by qemu-user. It needs no root and changes nothing on
// this machine: qemu is registered only in a user namespace of our own, which Linux allows from 6.7.
import { type Architecture, debianName } from "../build/targets.ts";
import { unpackDebian } from "../debian.ts";

const PACKAGES = ["pcp", "libpcp3-dev", "libpcp-pmda3-dev", "libdw1", "libgcc-s1", "dash", "coreutils"];

/** $1 is the system's root, $2 the rule that registers qemu, and $3 the folder to work in. */
const ENTER = `set -e
root=$1 rule=$2 folder=$3
shift 3
mount -t binfmt_misc none /proc/sys/fs/binfmt_misc
printf %s "$rule" > /proc/sys/fs/binfmt_misc/register
for shared in dev proc sys; do mount --rbind "/$shared" "$root/$shared"; done
mount -t tmpfs none "$root/tmp"
mkdir -p "$root$folder"
mount --bind "$folder" "$root$folder"
exec chroot "$root" /usr/bin/env -i -C "$folder" PATH=/usr/bin:/bin HOME="$folder" "$@"`;

/** What the packages' own scripts would have done. The namespace has one user, who is root there. */
function configure(root: string): void {
  for (const folder of ["dev", "proc", "sys", "tmp"]) Deno.mkdirSync(`${root}/${folder}`, { recursive: true });
  Deno.writeTextFileSync(`${root}/etc/passwd`, "pcp:x:0:0::/:/bin/sh\nroot:x:0:0::/:/bin/sh\n");
  Deno.writeTextFileSync(`${root}/etc/group`, "pcp:x:0:\nroot:x:0:\n");
  Deno.symlinkSync("root_linux", `${root}/var/lib/pcp/pmns/root`);
}

/** Debian's rule, for the unpacked qemu. */
function binfmtRule(architecture: Architecture): string {
  const qemu = unpackDebian("qemu", ["qemu-user-static"]);
  const fields = Deno.readTextFileSync(`${qemu}/usr/lib/binfmt.d/qemu-${architecture}.conf`).trim().split(":");
  // Its flags have the kernel open qemu at once, so the new root need not hold it.
  return fields.with(-2, `${qemu}/usr/bin/qemu-${architecture}-static`).join(":");
}

export function emulatedRoot(architecture: Architecture): string {
  const origin = { isWhole: true, architecture: debianName(architecture) };
  return unpackDebian(`system-${architecture}`, PACKAGES, configure, origin);
}

/** The words to put before a command. Of this machine's files it sees only `folder`. */
export function emulator(architecture: Architecture, folder: string): string[] {
  const namespaces = ["unshare", "--map-root-user", "--mount"];
  return [...namespaces, "sh", "-c", ENTER, "sh", emulatedRoot(architecture), binfmtRule(architecture), folder];
}
