// Names for an agent's files that hold in any checkout and on any machine.
import type { RunnableAgent } from "../connection/discovery/description.ts";
import { foldersUpFrom, isAtOrBelow, relativePath } from "../system/paths.ts";
import { environmentOf, type Target } from "../transports/transport.ts";

const PCP_FOLDER = /^PCP_\w+_DIR$/;
/** Such as /usr/bin, which holds much that is not PCP's. */
const SHARED_FOLDER = /^\/(usr\/)?(s?bin|etc|lib(32|64)?|tmp|run|var\/tmp)?$/;

function folderPattern(folders: string[]): RegExp {
  const longestFirst = folders.toSorted((a, b): number => b.length - a.length);
  return new RegExp(`(?<![\\w./$-])(${longestFirst.map(RegExp.escape).join("|")})(?![^/\\s"'])`, "g");
}

export class PortablePaths {
  /** By folder. Each name starts with a variable of pcp.conf. */
  readonly #names = new Map<string, string>();
  readonly #pattern: RegExp;

  /** `top` is that of the tree. Checkouts differ in what marks it, so its files are named from the agent's folder. */
  constructor({ name, folder }: RunnableAgent, target: Target, top: string = folder) {
    const environment = { ...Deno.env.toObject(), ...environmentOf(target) };
    const own = `$PCP_PMDAS_DIR/${name}`;
    const isInTree = (above: string): boolean => isAtOrBelow(above, top) && !SHARED_FOLDER.test(above);
    for (const variable of Object.keys(environment).filter((each): boolean => PCP_FOLDER.test(each)).sort()) {
      const path = environment[variable];
      if (path.startsWith("/") && !SHARED_FOLDER.test(path)) this.#names.set(path, `$${variable}`);
    }
    for (const above of foldersUpFrom(folder).filter(isInTree)) {
      this.#names.set(above, `${own}/${relativePath(folder, above)}`);
    }
    if (environment.PCP_PMDAS_DIR) this.#names.set(`${environment.PCP_PMDAS_DIR}/${name}`, own);
    this.#names.set(folder, own);
    this.#pattern = folderPattern([...this.#names.keys()]);
  }

  /** With each path in it made portable. */
  inText(text: string): string {
    return text.replace(this.#pattern, (folder: string): string => this.#names.get(folder)!);
  }

  /** What a portable text stands for here. An agent may reach its folder in two ways. */
  meaningsOf(portable: string): string[] {
    const fitting = [...this.#names].filter(([, name]): boolean => portable.includes(name));
    const longest = Math.max(...fitting.map(([, name]): number => name.length));
    const meanings = fitting.filter(([, name]): boolean => name.length === longest)
      .map(([folder, name]): string => portable.replaceAll(name, () => folder));
    return meanings.length > 0 ? meanings : [portable];
  }
}
