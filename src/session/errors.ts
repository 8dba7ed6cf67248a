/** A command that could not do its job. The message is the whole line, with the C tool's prefix. */
export class CommandError extends Error {
  constructor(message: string, readonly stream: "stdout" | "stderr" = "stdout") {
    super(message);
  }
}

export class NoAgentError extends Error {
  constructor() {
    super("No PMDA currently opened");
  }
}
