// The relay: one loop that serves dbpmda's commands, the probe's questions and the agent's connections.
import { STDIN, STDOUT, UNPOLLED } from "../../../system/descriptors.ts";
import { allowAllDescriptors, type Interest, poll, PollEvent } from "../../../system/sockets.ts";
import { JsonLines } from "../json_lines.ts";
import type { Activity, NumberedFeed, RelayCommand, RelayCommands, RelaySetup, Traffic } from "../protocol.ts";
import type { NetworkRecording } from "../recording.ts";
import { isForAll } from "../supply.ts";
import { Directory, type Supplied } from "./directory.ts";
import type { AgentSocket, RelayState } from "./agent_socket.ts";
import { Listeners } from "./listeners.ts";
import { ProbePort } from "./probe_port.ts";
import { NetworkRecorder } from "./recorder.ts";

/** An agent in a tight loop must not keep dbpmda from being answered. */
const MESSAGES_AT_ONCE = 64;

function dropsConnections(feed: Supplied): boolean {
  const { supply } = feed;
  if (supply.kind === "close") return isForAll(feed) && supply.after === undefined && !supply.spared;
  return supply.kind === "refuse" || supply.kind === "restart";
}

class RelayLoop implements Omit<RelayCommands, "setUp"> {
  readonly #around: RelayState;
  readonly #listeners: Listeners;
  readonly #port: ProbePort;
  #sockets: AgentSocket[] = [];
  #lastNumber = 0;

  constructor(setup: RelaySetup, portFd: number) {
    const recorder = new NetworkRecorder(setup.isLearning ?? false);
    this.#around = { directory: new Directory(setup), recorder, habits: new Map() };
    this.#listeners = new Listeners(recorder);
    this.#port = new ProbePort(portFd, this.#around, this.#listeners, (socket: AgentSocket): void => {
      this.#sockets.push(socket);
      socket.work([]);
    });
  }

  get #liveSockets(): AgentSocket[] {
    return this.#sockets = this.#sockets.filter(({ isOver }): boolean => !isOver);
  }

  feed(feeds: NumberedFeed[]): void {
    const { directory, recorder } = this.#around;
    directory.feed(feeds);
    this.#listeners.feed(feeds.flatMap(({ feed, number }) => "datagram" in feed ? { ...feed, number } : []));
    for (const socket of this.#liveSockets) {
      const interruption = directory.feedsFor(socket.address).find((each) =>
        each.number > this.#lastNumber && dropsConnections(each)
      );
      if (interruption) recorder.hit(interruption);
      socket.refeed(interruption !== undefined);
    }
    this.#lastNumber = feeds.reduce((last, { number }): number => Math.max(last, number), this.#lastNumber);
  }

  prompt(): Traffic {
    for (const socket of this.#liveSockets) socket.prompt();
    return this.traffic();
  }

  traffic(): Traffic {
    const all = this.#liveSockets.map(({ traffic }): Traffic => traffic);
    const isBusy = all.some(({ isBusy }): boolean => isBusy);
    return { isHeldUp: all.some(({ isHeldUp }): boolean => isHeldUp), isBusy };
  }

  takeActivity(): Activity {
    return this.#around.recorder.takeActivity();
  }

  recording(): NetworkRecording {
    const { directory, recorder } = this.#around;
    for (const socket of this.#liveSockets) socket.save();
    return { ...recorder.recording, hosts: directory.hosts.all, listeners: this.#listeners.addresses };
  }

  /** Serves the agent once. Returns whether dbpmda has something to say. */
  turn(): boolean {
    const sockets = this.#liveSockets.map((socket: AgentSocket) => ({ socket, interests: socket.interests() }));
    const own = [STDIN, this.#port.fd].map((fd: number): Interest => ({ fd, events: PollEvent.IN }));
    const wakeAt = sockets.reduce((earliest, { socket }): number => Math.min(earliest, socket.wakeAt), Infinity);
    const events = poll([...own, ...sockets.flatMap(({ interests }) => interests)], wakeAt - performance.now());
    let index = own.length;
    for (const { socket, interests } of sockets) {
      const mine = events.slice(index, index += interests.length);
      if (mine.some(Boolean) || socket.wakeAt <= performance.now()) socket.work(mine);
    }
    for (let count = 0; events[1] && count < MESSAGES_AT_ONCE && this.#port.serveOne(); count++) continue;
    return events[0] !== 0;
  }
}

/** The operand is the descriptor on which the probe calls. Returns the exit status, once dbpmda has gone. */
export function runRelay([portFd]: string[]): number {
  const lines = new JsonLines(STDIN, STDOUT);
  let loop: RelayLoop | undefined;
  allowAllDescriptors();
  while (true) {
    if (loop && !loop.turn()) continue;
    const commands = lines.read(UNPOLLED) as RelayCommand[] | undefined;
    if (!commands) return 0;
    for (const [name, operand] of commands) {
      if (name === "setUp") loop = new RelayLoop(operand, Number(portFd));
      lines.write(name === "setUp" ? null : name === "feed" ? loop!.feed(operand) : loop![name]());
    }
  }
}
