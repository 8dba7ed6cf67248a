// How much one copy of an agent may take.
import { OpenError } from "../transports/failure.ts";

const VARIABLE = "DBPMDA_COPY_LIMITS";
const MIB = 2 ** 20;

/** Sizes are in MiB. `file` is the size of one file, and `files` that of all which a copy has written. */
export interface Limits {
  memory: number;
  processes: number;
  file: number;
  files: number;
}

function defaultLimits(): Limits {
  const halfOfMachine = Math.floor(Deno.systemMemoryInfo().total / MIB / 2);
  return { memory: Math.min(4096, halfOfMachine), processes: 2000, file: 1024, files: 2048 };
}

/** `settings` is a list such as "memory=8192,processes=50". */
export function limitsFrom(settings: string): Limits {
  const limits = defaultLimits();
  for (const setting of settings.split(",").filter(Boolean)) {
    const [, name, value] = /^\s*(\w+)=([1-9]\d{0,8})\s*$/.exec(setting) ?? [];
    if (!Object.hasOwn(limits, name)) {
      const names = Object.keys(limits).join(", ");
      throw new OpenError(`Error: ${VARIABLE} has "${setting}"; give NAME=NUMBER, where NAME is one of ${names}`);
    }
    limits[name as keyof Limits] = Number(value);
  }
  return limits;
}

let chosen: Limits | undefined;

/** As the supervisor takes them. */
export function limitOperands(): number[] {
  const { memory, processes, file, files } = chosen ??= limitsFrom(Deno.env.get(VARIABLE) ?? "");
  return [memory * MIB, processes, file * MIB, files * MIB];
}
