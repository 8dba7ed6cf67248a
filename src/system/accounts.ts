// The machine's accounts.
import { cString, nativeFunctions } from "./native.ts";

const native = nativeFunctions({ sys_account_ids: { parameters: ["buffer", "buffer"], result: "i32" } });

export function accountNamed(name: string): { uid: number; gid: number } | undefined {
  const ids = new Uint32Array(2);
  return native().sys_account_ids(cString(name), ids) ? { uid: ids[0], gid: ids[1] } : undefined;
}
