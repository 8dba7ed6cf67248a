// Our side of the relay: another dbpmda, since this one blocks while it waits for the agent.
import { InputError } from "../../probe/inputs/errors.ts";
import { Child, describeEnding } from "../../system/child.ts";
import { closeDescriptor, makePipe, pause, SLICE_MS } from "../../system/descriptors.ts";
import { ownCommand, RELAY_ARGUMENT } from "../../system/process.ts";
import { messagePair } from "../../system/sockets.ts";
import type { Instrument } from "../../transports/instrument.ts";
import { JsonLines } from "./json_lines.ts";
import type { Activity, NumberedFeed, RelayCommands, RelaySetup, Traffic } from "./protocol.ts";
import type { NetworkRecording } from "./recording.ts";
import type { NetworkFeed } from "./supply.ts";
import { isComputing } from "../../system/procfs.ts";
import { throwIfSignalled } from "../../system/signals.ts";

const QUIET_LOOKS = 2;

/** It may serve one process after another, or several at once. */
export class Relay {
  readonly instrument: Instrument;
  readonly #child: Child;
  readonly #lines: JsonLines;
  readonly #descriptors: number[];
  #numbers = new Map<NetworkFeed, number>();
  #lastNumber = 0;
  /** An answer is not waited for at the start, or after a signal. */
  #owedAnswers = 0;

  constructor(setup: RelaySetup) {
    const [commands, answers] = [makePipe("reads"), makePipe("writes")];
    const [relaysEnd, probesEnd] = messagePair();
    const streams = { stdin: commands.theirs, stdout: answers.theirs, inherited: [relaysEnd] };
    this.#descriptors = [commands.ours, answers.ours, probesEnd];
    try {
      this.#child = new Child([...ownCommand(), RELAY_ARGUMENT, String(relaysEnd)], streams);
    } finally {
      [commands.theirs, answers.theirs, relaysEnd].forEach(closeDescriptor);
    }
    this.#lines = new JsonLines(answers.ours, commands.ours);
    this.instrument = {
      environment: { DBPMDA_RELAY_FD: String(probesEnd), ...setup.recording && { DBPMDA_RELAY_IS_REQUIRED: "1" } },
      descriptors: [probesEnd],
      close(): void {},
    };
    this.#send("setUp", setup);
  }

  #send<Name extends keyof RelayCommands>(name: Name, ...operands: Parameters<RelayCommands[Name]>): void {
    this.#lines.write([name, ...operands]);
    this.#owedAnswers++;
  }

  #ask<Name extends keyof RelayCommands>(
    name: Name,
    ...operands: Parameters<RelayCommands[Name]>
  ): ReturnType<RelayCommands[Name]> {
    this.#send(name, ...operands);
    while (true) {
      const answers = this.#lines.read(SLICE_MS);
      const ending = answers ? undefined : this.#child.ending(SLICE_MS);
      if (!answers) throw new InputError(`the relay for servers ${ending ? describeEnding(ending) : "has ended"}`);
      this.#owedAnswers -= answers.length;
      if (this.#owedAnswers === 0) return answers.at(-1) as ReturnType<RelayCommands[Name]>;
    }
  }

  /** In place of the feeds so far. One that acts once does so unless that very object was among those. */
  feed(feeds: readonly NetworkFeed[]): void {
    if (feeds.length === 0 && this.#numbers.size === 0) return;
    const numbered = feeds.map((feed): NumberedFeed => ({
      feed,
      number: this.#numbers.get(feed) ?? ++this.#lastNumber,
    }));
    this.#numbers = new Map(numbered.map(({ feed, number }) => [feed, number]));
    this.#ask("feed", numbered);
  }

  /** Whether the agent was given this feed, which is still in place. */
  wasHit(feed: NetworkFeed, { hits }: Pick<Activity, "hits">): boolean {
    return hits.includes(this.#numbers.get(feed) ?? 0);
  }

  /** Call it while the agent keeps us waiting. */
  prompt(): Traffic {
    return this.#ask("prompt");
  }

  /** Waits until no reply is on its way and the agent has nothing to do. Returns false if the time ran out. */
  awaitQuiet(pid: number | undefined, milliseconds: number): boolean {
    const deadline = performance.now() + milliseconds;
    for (let quietLooks = 0; performance.now() < deadline; pause(1)) {
      throwIfSignalled();
      quietLooks = this.#ask("traffic").isBusy || isComputing(pid) ? 0 : quietLooks + 1;
      if (quietLooks === QUIET_LOOKS) return true;
    }
    return false;
  }

  takeActivity(): Activity {
    return this.#ask("takeActivity");
  }

  /** All that has been said so far. */
  recording(): NetworkRecording {
    return this.#ask("recording");
  }

  /** Safe to repeat. */
  close(): void {
    this.#child.kill();
    this.#child.stop(0);
    this.#descriptors.splice(0).forEach(closeDescriptor);
  }
}
