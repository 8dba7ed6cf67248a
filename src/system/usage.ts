// What a process holds, from /proc.
import { baseName, namesIn } from "./files.ts";

function kilobyteField(pid: number, file: string, field: string): number {
  try {
    return 1024 *
      Number(new RegExp(`^${field}:\\s*(\\d+)`, "m").exec(Deno.readTextFileSync(`/proc/${pid}/${file}`))?.[1] ?? 0);
  } catch {
    return 0;
  }
}

/** In bytes. Small leaks show first in what is touched; large ones may never be touched. */
export function memoryOf(pid: number): { touched: number; reserved: number } {
  return { touched: kilobyteField(pid, "smaps_rollup", "Anonymous"), reserved: kilobyteField(pid, "status", "VmData") };
}

export function descriptorCount(pid: number): number {
  return namesIn(`/proc/${pid}/fd`).length;
}

export function collectsGarbage(pid: number): boolean {
  try {
    return /^(node|nodejs|deno|bun|java)$/.test(baseName(Deno.readLinkSync(`/proc/${pid}/exe`)));
  } catch {
    return false;
  }
}
