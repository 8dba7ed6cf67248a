// Our library has a copy of an agent log elsewhere, but only where libpcp opens the log. Any other is moved out of the
// copies' way while they run.
import { bytesToText } from "../codec/text.ts";
import { readPart } from "../system/files.ts";
import { hasMapped } from "../system/procfs.ts";

const LIBPCP_HEADING = "Log for ";

function isRedirectedInCopies(path: string, pid: number): boolean {
  if (bytesToText(readPart(path, 0, LIBPCP_HEADING.length)) !== LIBPCP_HEADING) return false;
  // Nothing can be seen of one that has died, or has become another user.
  return ["/libpcp.so", "/libdbpmda-"].every((library: string): boolean => hasMapped(pid, library) !== false);
}

/** Returns whether it did. The folder may be another user's. */
function rename(from: string, to: string): boolean {
  try {
    Deno.renameSync(from, to);
    return true;
  } catch {
    return false;
  }
}

/** `path` is the log of the agent with this pid, which goes on writing to it. `action` starts copies of that agent. */
export function withLogSheltered<Result>(
  path: string | undefined,
  pid: number | undefined,
  action: () => Result,
): Result {
  if (path === undefined || pid === undefined || isRedirectedInCopies(path, pid)) return action();
  const shelter = `${path}.${pid}.open`;
  const isMoved = rename(path, shelter);
  try {
    return action();
  } finally {
    if (isMoved) rename(shelter, path);
  }
}
