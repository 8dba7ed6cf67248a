// The files that an interpreter, a TLS library and PCP read for themselves, which are not the agent's input.
import { bytesToText } from "../codec/text.ts";
import { baseName, folderOf, namesIn, statOf } from "../system/files.ts";
import { type Note, NoteKind } from "../probe/inputs/journal.ts";
import { plainPath } from "../probe/inputs/paths.ts";

const INTERPRETER = /^(platform-)?(python|perl)/;
const JAVASCRIPT_RUNTIME = /^(node(js)?|deno|bun)(-?[\d.]+)?$/;
const JAVASCRIPT_MODULE =
  /\.([cm]?[jt]sx?|node|wasm)$|\/(package\.json|[jt]sconfig\.json|deno\.(jsonc?|lock)|\.npmrc)$|\/(node_modules|\.cache\/deno)(\/|$)/;
/** What these runtimes read at any time: the bounds of a stack, the rate of the clock and their limits. */
const JAVASCRIPT_FACTS = /^\/proc\/self\/(maps|cgroup|mountinfo)$|\/tsc_freq_khz$/;
const CGROUP_LIMIT = /^\/sys\/fs\/cgroup\/(.*\/)?(memory|cpu)\.(max|high|(soft_)?limit_in_bytes|cfs_\w+)$/;
const MODULE = /\.(py[cio]?|pth|p[mlh]|pmc|al|ix|bs|so(\.\d+)*|egg|whl|pyz)$|(\/__pycache__|\.(dist|egg)-info)(\/|$)/;
const LIBRARY =
  /\/(lib|lib64|share|etc|[\w]+-linux-\w+)\/(python|perl|site_perl)[\w.-]*(\/|$)|\/(site|dist)-packages(\/|$)/;
/** How Python's ctypes finds PCP's libraries. */
const LIBRARY_SEARCH = /^(\S*\/)?(ldconfig -p|g?cc -Wl,-t |objdump -p |ld -t )/;
const RUNTIME = /^\/dev\/(null|u?random|tty)$|^\/proc\/self\/(fd|exe)$|\/openssl\.cnf$|\/pcp\.(conf|env)$/;
const TLS_SETTINGS = /^\/(etc|usr\/(local\/)?(lib|share))\/(ssl|pki|crypto-policies|gnutls|ca-certificates)(\/|$)/;

function foldersIn(variable: string): string[] {
  return (Deno.env.get(variable) ?? "").split(":").filter(Boolean).map((folder: string): string => plainPath(folder));
}

/** For one process. */
export class OwnFiles {
  readonly #isInterpreted: boolean;
  readonly #isJavaScript: boolean;
  /** What the command line names; the first of these that an interpreter opens is its script. */
  readonly #operands: string[];
  /** Folders that an interpreter lists in search of modules. */
  readonly #searched = new Set([...foldersIn("PYTHONPATH"), ...foldersIn("PERL5LIB")]);
  readonly #listed = new Set<string>();
  #script: string | undefined;

  constructor({ name, data }: Note) {
    this.#isInterpreted = INTERPRETER.test(baseName(name));
    this.#isJavaScript = JAVASCRIPT_RUNTIME.test(baseName(name));
    this.#operands = bytesToText(data).split("\0").slice(1).filter(Boolean).map((word: string) => plainPath(word));
  }

  /** Those of `notes` that are the agent's own doing. Call it for all, in order. */
  agentsAmong(notes: Note[]): Set<Note> {
    const later = this.#afterBoot(notes);
    if (this.#isInterpreted) notes.forEach((note: Note): void => this.#noteSearch(note));
    return new Set(later.filter((note: Note): boolean => !this.#isOwn(note)));
  }

  /** Python lists each folder on its way to a module, whether or not the module is there. */
  #noteSearch({ kind, name, error, isEarly }: Note): void {
    if (kind === NoteKind.FOLDER) {
      this.#listed.add(name);
      if (holdsPythonModules(name, isEarly)) this.#searched.add(name);
    } else if (kind < NoteKind.PROGRAM && error === 0 && MODULE.test(name)) {
      let folder = folderOf(name);
      while (this.#listed.has(folder) && !this.#searched.has(folder)) {
        this.#searched.add(folder);
        folder = folderOf(folder);
      }
    }
  }

  #afterBoot(notes: Note[]): Note[] {
    if (!(this.#isInterpreted || this.#isJavaScript) || this.#script) return notes;
    const index = notes.findIndex(({ kind, name }): boolean => kind === NoteKind.FILE && this.#operands.includes(name));
    if (index < 0) return notes;
    this.#script = notes[index].name;
    this.#searched.add(folderOf(this.#script)).add(folderOf(realPathOf(this.#script)));
    return notes.slice(index);
  }

  #isOwn({ kind, name, isByPcp, isEarly }: Note): boolean {
    if (kind >= NoteKind.PROGRAM) return this.#isInterpreted && isEarly && LIBRARY_SEARCH.test(name);
    if (isByPcp || RUNTIME.test(name) || TLS_SETTINGS.test(name)) return true;
    if (this.#isJavaScript) {
      return name === this.#script ||
        [JAVASCRIPT_MODULE, JAVASCRIPT_FACTS, CGROUP_LIMIT].some((pattern): boolean => pattern.test(name));
    }
    if (!this.#isInterpreted) return false;
    if (kind === NoteKind.LOOK && (isEarly || baseName(name) === "help")) return true;
    if (name === this.#script || this.#searched.has(name)) return true;
    return MODULE.test(name) || LIBRARY.test(name);
  }
}

/** Later on, a folder of plain scripts may be the agent's configuration. */
function holdsPythonModules(folder: string, isEarly: boolean): boolean {
  return namesIn(folder).some((name: string): boolean =>
    /\.(cpython-.*|abi3)\.so$/.test(name) || (isEarly && name.endsWith(".py")) ||
    (/^[a-z_]\w*$/i.test(name) && statOf(`${folder}/${name}/__init__.py`) !== undefined)
  );
}

function realPathOf(path: string): string {
  try {
    return Deno.realPathSync(path);
  } catch {
    return path;
  }
}
