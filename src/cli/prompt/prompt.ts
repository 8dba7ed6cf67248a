// The prompt at a terminal: editing, history, reverse search and completion.
import { HeldOutput } from "../../output/held_output.ts";
import type { Origin } from "../../session/reporter.ts";
import type { Session } from "../../session/session.ts";
import { STDOUT } from "../../system/descriptors.ts";
import { setRaw, suspend, terminalColumns } from "../../system/terminal.ts";
import { type Input, PROMPT } from "../inputs.ts";
import { complete } from "./completion.ts";
import { Editor } from "./editor.ts";
import { appendHistory, loadHistory } from "./history.ts";
import { Key, readKey } from "./keys.ts";

const LISTED_CANDIDATES = 200;
const BACKSPACES = ["\x7f", "\b"];

function commonStart(words: string[]): string {
  const [first, last] = [words[0], words.at(-1)!];
  let length = 0;
  while (length < first.length && first[length] === last[length]) length++;
  return first.slice(0, length);
}

function inColumns(candidates: string[]): string {
  const shown = candidates.slice(0, LISTED_CANDIDATES);
  const width = Math.max(...shown.map(({ length }): number => length)) + 2;
  const perLine = Math.max(1, Math.floor(terminalColumns(STDOUT) / width));
  const text = shown.map((word, index) => (index + 1) % perLine === 0 ? `${word}\n` : word.padEnd(width)).join("")
    .trimEnd();
  return candidates.length > shown.length ? `${text}\nand ${candidates.length - shown.length} more` : text;
}

class Prompt implements Input {
  readonly origin: Origin = { kind: "stdin", name: "stdin", line: 0 };
  readonly prompt = PROMPT;
  readonly echoes = false;
  readonly isVisible = true;
  readonly #styled: string;
  readonly #held = new HeldOutput();
  #lastSaved: string | undefined;

  constructor(private readonly editor: Editor, private readonly history: string[], private readonly session: Session) {
    this.#styled = session.out.styled(PROMPT, "bold");
    this.#lastSaved = history[0];
  }

  #showPrinted(lines: string[]): void {
    if (lines.length > 0) this.session.out.errorLine(lines.join("\n"));
  }

  /** Shows what happened by itself while nobody typed. */
  #showNews(): void {
    const { session } = this;
    const { connection } = session.agent;
    connection?.checkPulse();
    const hasDied = session.reporter.isNews(connection?.death);
    const printed = this.#held.takeLines(hasDied);
    const watched = session.watchers.newLines();
    if (printed.length === 0 && watched.length === 0 && !hasDied) return;
    this.editor.interrupt(true, (): void => {
      this.#showPrinted(printed);
      for (const line of watched) session.out.line(line, "dim");
      session.reporter.reportDeath(connection?.death, true);
    });
  }

  #nextKey(): string | undefined {
    while (true) {
      this.session.out.flush();
      const key = readKey();
      if (key !== "") return key;
      this.#showNews();
    }
  }

  #complete(): void {
    const { editor, session } = this;
    const { partial, candidates } = complete(editor.beforeCursor, session);
    if (candidates.length === 0) return;
    const common = commonStart(candidates);
    if (candidates.length === 1) {
      editor.replaceBeforeCursor(partial.length, /[./]$/.test(common) ? common : `${common} `);
    } else if (common.length > partial.length) editor.replaceBeforeCursor(partial.length, common);
    else editor.interrupt(false, (): void => session.out.line(inColumns(candidates)));
  }

  /** Returns the key that ended the search, which still has its usual effect. */
  #search(): string | undefined {
    const { editor, history } = this;
    const original = editor.line;
    let query = "";
    let found = -1;
    let isFailing = false;
    while (true) {
      editor.show(`(${isFailing ? "failed " : ""}reverse-i-search)\`${query}': `, history[found] ?? original);
      const key = this.#nextKey();
      if (key !== undefined && BACKSPACES.includes(key)) {
        query = query.slice(0, -1);
        found = -1;
      } else if (key !== undefined && key >= " ") query += key;
      else if (key !== Key.SEARCH) {
        editor.show(this.#styled, key === Key.CANCEL ? original : editor.line);
        return key === Key.CANCEL ? Key.ESCAPE : key;
      }
      const isNext = (line: string, index: number): boolean =>
        key === Key.SEARCH ? index > found && line !== history[found] : index >= found;
      const match = history.findIndex((line: string, index: number): boolean =>
        isNext(line, index) && line.includes(query)
      );
      isFailing = match < 0;
      if (!isFailing && query !== "") found = match;
    }
  }

  #suspend(): void {
    this.session.out.flush();
    setRaw(false);
    suspend();
    setRaw(true);
  }

  #edit(): string | undefined {
    const { editor, session: { out } } = this;
    editor.entered = undefined;
    editor.show(this.#styled, "");
    while (editor.entered === undefined) {
      let key = this.#nextKey();
      if (key === Key.SEARCH) key = this.#search();
      if (key === undefined || (key === Key.END && editor.line === "")) return void out.line();
      if (key === Key.TAB) this.#complete();
      else if (key === Key.SUSPEND) editor.interrupt(false, (): void => this.#suspend());
      else if (key === Key.INTERRUPT) {
        editor.interrupt(false, (): void => {});
        editor.show(this.#styled, "");
      } else if (key !== Key.ESCAPE) editor.press(key);
    }
    return editor.entered;
  }

  next(): string | undefined {
    this.origin.line++;
    this.session.out.endAgentLine();
    setRaw(true);
    try {
      const line = this.session.supervisor.divertOutput((_, bytes) => this.#held.add(bytes), () => this.#edit());
      this.#showPrinted(this.#held.takeLines(true));
      this.session.out.flush();
      if (line?.trim() && line !== this.#lastSaved) appendHistory(this.#lastSaved = line);
      return line;
    } finally {
      setRaw(false);
    }
  }

  close(): void {}
}

export async function terminalInput(session: Session): Promise<Input> {
  const history = loadHistory();
  return new Prompt(await Editor.create(session.out, history), history, session);
}
