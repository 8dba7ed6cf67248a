// pcp.conf: where PCP keeps things on this machine.
import { statOf } from "../system/files.ts";
import { readTextFile } from "../system/text_file.ts";

function configPath(): string {
  return Deno.env.get("PCP_CONF") ?? `${Deno.env.get("PCP_DIR") ?? ""}/etc/pcp.conf`;
}

/**
 * Puts pcp.conf's settings into the environment, below what is there already. PCP's tools all do, and many agents
 * read their paths from nowhere else.
 */
export function exportPcpConfig(): void {
  let text: string;
  try {
    text = readTextFile(configPath());
  } catch {
    return;
  }
  for (const [, name, value] of text.matchAll(/^(\w+)=([^\0\n]*)$/gm)) {
    if (!Deno.env.has(name)) Deno.env.set(name, /^(["']).*\1$/.test(value) ? value.slice(1, -1) : value);
  }
}

/** The folder of the default namespace and of `<stdpmid>`. */
export function pmnsFolder(): string | undefined {
  const folder = Deno.env.get("PCP_VAR_DIR");
  return folder && `${folder}/pmns`;
}

/** Nothing, on a machine without PCP. */
export function defaultNamespacePath(): string | undefined {
  const named = Deno.env.get("PMNS_DEFAULT");
  const folder = pmnsFolder();
  return named || (folder && statOf(`${folder}/root`) ? `${folder}/root` : undefined);
}
