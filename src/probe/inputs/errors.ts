import { errorName } from "../../codec/format.ts";

const HIGHEST_ERRNO = 133;
const OTHER_NAMES: Record<string, string> = { EWOULDBLOCK: "EAGAIN", ENOTSUP: "EOPNOTSUPP", EDEADLOCK: "EDEADLK" };

export const ErrorNumber = { ENOENT: 2, EIO: 5, EACCES: 13, ENOTDIR: 20, EISDIR: 21, EMFILE: 24 } as const;

/** An input that cannot be fed, read or saved. The message names the cause. */
export class InputError extends RangeError {}

export function errnoName(errno: number): string {
  return errorName(-errno) || String(errno);
}

export function errnoNames(): string[] {
  return Array.from({ length: HIGHEST_ERRNO }, (_, index: number): string => errnoName(index + 1));
}

/** From a name in either letter case, or a number. */
export function errnoOf(text: string): number | undefined {
  const name = text.toUpperCase();
  const errno = /^\d+$/.test(text) ? Number(text) : errnoNames().indexOf(OTHER_NAMES[name] ?? name) + 1;
  return errno >= 1 && errno <= HIGHEST_ERRNO ? errno : undefined;
}
