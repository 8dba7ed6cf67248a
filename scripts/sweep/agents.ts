// The agents of a PCP installation, each in every form that it has.
import { existsSync } from "node:fs";
import { run } from "../run.ts";

export interface Subject {
  agent: string;
  form: "daemon" | "dso" | "python" | "perl";
  file: string;
  args: string;
}

/** These are pmcd's own parts, or need it to be running. */
const NEED_PMCD = ["pmcd", "summary"];

/** For the daemons that do not start without any. */
const ARGUMENTS: Record<string, (folder: string) => string> = {
  pipe: (folder) => `-c ${folder}/sample.conf`,
  shping: (folder) => `${folder}/sample.conf`,
  txmon: () => "first second",
};

function isProgram(path: string): boolean {
  return new TextDecoder().decode(Deno.readFileSync(path).subarray(1, 4)) === "ELF";
}

/** What an agent's Install script would do, short of starting it. */
function compileHelp(folder: string): void {
  if (!["help", "root", "domain.h"].every((name): boolean => existsSync(`${folder}/${name}`))) return;
  if (existsSync(`${folder}/help.dir`)) return;
  const [, macro, domain] = /#define\s+(\w+)\s+(\d+)/.exec(Deno.readTextFileSync(`${folder}/domain.h`)) ?? [];
  const help = Deno.readTextFileSync(`${folder}/help`).replace(new RegExp(`^@ ${macro}\\.`, "gm"), `@ ${domain}.`);
  Deno.writeTextFileSync(`${folder}/help`, help);
  try {
    run("newhelp", ["-n", "root", "-o", "help", "help"], { cwd: folder });
  } catch {
    // It writes the entries that it understands all the same.
  }
}

/** Copies the agents from `installed` to `copy`, where they may be prepared. With no `names`, all of them. */
export function prepareAgents(installed: string, copy: string, names: string[]): Subject[] {
  const all = [...Deno.readDirSync(installed)].map(({ name }): string => name).sort();
  const unknown = names.find((name): boolean => !all.includes(name));
  if (unknown) throw new Error(`There is no agent "${unknown}" in ${installed}`);
  const chosen = names.length > 0 ? names : all.filter((name): boolean => !NEED_PMCD.includes(name));
  return chosen.flatMap((agent: string): Subject[] => {
    const folder = `${copy}/${agent}`;
    run("cp", ["--recursive", "--dereference", `${installed}/${agent}`, folder]);
    compileHelp(folder);
    const subjects: Omit<Subject, "args">[] = [
      { agent, form: "daemon", file: `${folder}/pmda${agent}` },
      { agent, form: "dso", file: `${folder}/pmda_${agent}.so` },
      { agent, form: "python", file: `${folder}/pmda${agent}.python` },
      { agent, form: "perl", file: `${folder}/pmda${agent}.pl` },
    ];
    return subjects.filter(({ form, file }): boolean => existsSync(file) && (form !== "daemon" || isProgram(file)))
      .map((subject): Subject => ({ ...subject, args: ARGUMENTS[agent]?.(folder) ?? "" }));
  });
}
