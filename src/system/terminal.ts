import { nativeFunctions } from "./native.ts";

const native = nativeFunctions({
  sys_set_raw: { parameters: ["i32"], result: "void" },
  sys_terminal_columns: { parameters: ["i32"], result: "i32" },
  sys_terminal_rows: { parameters: ["i32"], result: "i32" },
  sys_suspend: { parameters: [], result: "void" },
});

export function setRaw(isRaw: boolean): void {
  native().sys_set_raw(Number(isRaw));
}

export function terminalColumns(fd: number): number {
  return native().sys_terminal_columns(fd) || 80;
}

export function terminalRows(fd: number): number {
  return native().sys_terminal_rows(fd) || 24;
}

/** Stops this job, as Ctrl-Z does, and returns when it is resumed. */
export function suspend(): void {
  native().sys_suspend();
}
