// Whether the run goes on, and with what.
export class Flow {
  #isEnding = false;

  /** `source` has a file read next. */
  constructor(readonly source: (path: string) => void) {}

  get isEnding(): boolean {
    return this.#isEnding;
  }

  end(): void {
    this.#isEnding = true;
  }
}
