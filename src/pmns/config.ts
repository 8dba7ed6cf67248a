// pcp.conf: where PCP keeps things on this machine.
import { errorText, statOf } from "../system/files.ts";
import { readTextFile } from "../system/text_file.ts";

const SETTING = /^\s*(?:export\s+)?(\w+)\s*=([^\0]*)$/;

function configPath(): string {
  return Deno.env.get("PCP_CONF") ?? `${Deno.env.get("PCP_DIR") ?? ""}/etc/pcp.conf`;
}

/** As the shell reads it, for the file is also a script: without quotes, or a comment or blanks at the end. */
function valueOf(spelled: string): string {
  const quoted = /^(["'])(.*?)\1(\s+#.*)?$/s.exec(spelled.trim());
  return quoted ? quoted[2] : spelled.replace(/\s#.*/s, "").trim();
}

function configText(): string {
  try {
    return readTextFile(configPath());
  } catch (error) {
    // A machine without PCP has no such file.
    if (statOf(configPath())) console.error("%s", `Warning: cannot read ${configPath()}: ${errorText(error)}`);
    return "";
  }
}

/** The names and values in the text of a pcp.conf, in order. */
export function settingsIn(text: string): [string, string][] {
  return text.split("\n").flatMap((line: string): [string, string][] => {
    const setting = SETTING.exec(line);
    return setting ? [[setting[1], valueOf(setting[2])]] : [];
  });
}

/**
 * Puts pcp.conf's settings into the environment, below what is there already. PCP's tools all do, and many agents
 * read their paths from nowhere else.
 */
export function exportPcpConfig(): void {
  for (const [name, value] of settingsIn(configText())) if (!Deno.env.has(name)) Deno.env.set(name, value);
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

/** The files and folders that define derived metrics. */
export function derivedConfigPaths(): string[] {
  const named = Deno.env.get("PCP_DERIVED_CONFIG");
  if (named !== undefined) return named.split(":").filter(Boolean);
  const folder = Deno.env.get("PCP_VAR_DIR");
  return folder ? [`${folder}/config/derived`] : [];
}
