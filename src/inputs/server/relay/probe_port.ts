// Answers the probe. native/probe/network/relay.h is the other side.
import { bytesToText, textToBytes } from "../../../codec/text.ts";
import { closeDescriptor } from "../../../system/descriptors.ts";
import { receiveMessage, send } from "../../../system/sockets.ts";
import { carriesDatagrams, isSystemService } from "../address.ts";
import { Datagrams } from "./datagrams.ts";
import type { Route } from "./directory.ts";
import type { AgentSocket, RelayState } from "./agent_socket.ts";
import type { Listeners } from "./listeners.ts";
import { AgentStream } from "./stream.ts";

const VERDICTS = { "real": "r", "stand-in": "s", "pass": "p", "try": "t" } as const;
const REFUSAL = "e0";

const buffer = new Uint8Array(1 << 14);

function verdictOf(route: Route): string {
  return typeof route === "number" ? `e${route}` : VERDICTS[route];
}

export class ProbePort {
  constructor(
    readonly fd: number,
    private readonly around: RelayState,
    private readonly listeners: Listeners,
    private readonly addSocket: (socket: AgentSocket) => void,
  ) {}

  #noteFailure(address: string, error: number): void {
    const { directory, recorder } = this.around;
    const refusal = directory.refusalOf(address);
    if (refusal) recorder.hit(refusal);
    if (directory.isForbidden(address)) recorder.refusal(address);
    else recorder.connection(address, error);
  }

  #connect(address: string): string {
    const { directory } = this.around;
    const route = directory.routeTo(address);
    // Nobody refuses a datagram as it is sent.
    if (carriesDatagrams(address) && directory.refusalOf(address)) return VERDICTS["stand-in"];
    if (typeof route === "number") this.#noteFailure(address, route);
    return verdictOf(route);
  }

  #reach(address: string): string {
    const { directory, recorder } = this.around;
    const route = directory.directRouteTo(address);
    if (typeof route === "number") this.#noteFailure(address, route);
    else if (!isSystemService(address)) {
      recorder.connection(address);
      recorder.obstacle(address, "direct");
    }
    return verdictOf(route);
  }

  #lookUp(name: string): string {
    const host = this.around.directory.lookUp(name);
    if (typeof host === "string") return this.#allow(host === "real", name);
    return VERDICTS["stand-in"] + [host.canonicalName, ...host.addresses].join(" ");
  }

  #allow(isAllowed: boolean, what: string): string {
    if (!isAllowed) this.around.recorder.refusal(what);
    return isAllowed ? VERDICTS.real : REFUSAL;
  }

  #answer(verb: string, name: string, socketId: string): string {
    const { directory, recorder } = this.around;
    switch (verb) {
      case "connect":
      case "reach":
        this.listeners.noteCall(socketId);
        return verb === "connect" ? this.#connect(name) : this.#reach(name);
      case "bind":
        return verdictOf(directory.setup.isForCopies ? "stand-in" : "real");
      case "lookup":
        return this.#lookUp(name);
      case "query":
        recorder.query(name);
        return this.#allow(directory.mayQuery(name), name);
      default:
        return REFUSAL;
    }
  }

  #take(verb: string, name: string, detail: string, [first, second]: number[]): void {
    const { directory, recorder } = this.around;
    if (verb === "failed") return this.#noteFailure(name, Number(detail));
    if (verb === "listening") {
      return this.listeners.add(detail, { address: name, sender: first }, !directory.setup.isForCopies);
    }
    if (verb === "resolved") {
      const [canonicalName, ...addresses] = detail.trim().split(" ");
      return directory.hosts.learn({ name, canonicalName, addresses });
    }
    if (first === undefined) return;
    if (verb === "datagrams") return this.addSocket(new Datagrams(name, first, second, this.around));
    if (verb === "stream") {
      recorder.connection(name);
      return this.addSocket(new AgentStream(name, first, second, this.around));
    }
    send(first, textToBytes(this.#answer(verb, name, detail)));
    closeDescriptor(first);
  }

  /** Returns false if there was no message. */
  serveOne(): boolean {
    const { count, descriptors } = receiveMessage(this.fd, buffer);
    if (count <= 0) return false;
    const [verb, name = "", detail = ""] = bytesToText(buffer, 0, count).split("\0");
    this.#take(verb, this.around.directory.hosts.plainAddress(name), detail, descriptors);
    return true;
  }
}
