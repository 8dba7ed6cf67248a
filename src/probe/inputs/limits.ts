// How much may be fed or captured.
import { InputError } from "./errors.ts";

export const MAX_FILE_BYTES = 64 << 20;
export const MAX_TOTAL_BYTES = 256 << 20;
export const MAX_ENTRIES = 500_000;

export function tooLarge(what: string, limit: number): InputError {
  return new InputError(`${what} is above the limit of ${limit >> 20} MiB`);
}
