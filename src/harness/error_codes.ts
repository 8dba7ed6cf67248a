// What an error code says about the agent that gave it.
import { ErrorCode } from "../codec/constants.ts";
import { errorName, formatError } from "../codec/format.ts";

const Errno = {
  EPERM: -1,
  EBADF: -9,
  EAGAIN: -11,
  EACCES: -13,
  EFAULT: -14,
  EINVAL: -22,
  EPIPE: -32,
  ENOSYS: -38,
  ENOTSUP: -95,
};
const TIMEOUT = -12353;

/** Refusals that say nothing against the agent: try again, not supported, or not for you. */
const EXCUSES: ReadonlySet<number> = new Set([
  ...[ErrorCode.AGAIN, ErrorCode.NOT_READY, ErrorCode.READY, ErrorCode.APP_VERSION, ErrorCode.NOT_IMPLEMENTED],
  ...[ErrorCode.PERMISSION, ErrorCode.NOT_CONNECTED, ErrorCode.VALUE],
  ...[Errno.EPERM, Errno.EAGAIN, Errno.EACCES, Errno.ENOSYS, Errno.ENOTSUP],
]);

/** Those with which a connection fails. */
export const CONNECTION_ERRORS: ReadonlySet<number> = new Set([ErrorCode.IPC, TIMEOUT, Errno.EPIPE]);

/** Whether pmcd takes this answer to this kind of request for a failure of its own connection to a daemon. */
export function dropsDaemon(kind: string, code: number): boolean {
  return CONNECTION_ERRORS.has(code) && (kind === "text" || (kind === "fetch" && code !== Errno.EPIPE));
}

/** These tell of a mistake in the program, and not of a source that is missing. */
export const MISTAKES: ReadonlySet<number> = new Set([
  ...[ErrorCode.GENERIC, ErrorCode.TYPE, ErrorCode.CONVERSION],
  ...[Errno.EINVAL, Errno.EFAULT, Errno.EBADF],
]);

export function isExcuse(code: number): boolean {
  return EXCUSES.has(code);
}

/** Whether there is a refusal, and no excuse for it. */
export function isRefusal(code: number | undefined): code is number {
  return code !== undefined && !isExcuse(code);
}

export function refusalText(code: number): string {
  return `${errorName(code) || code} (${formatError(code)})`;
}
