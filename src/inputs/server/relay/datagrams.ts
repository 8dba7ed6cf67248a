// The datagrams between one socket of the agent's and one UDP server. There is no connection to damage: a fault loses
// a reply, or its end.
import { closeDescriptor } from "../../../system/descriptors.ts";
import { hasLostPeer, type Interest, PollEvent } from "../../../system/sockets.ts";
import type { Octets } from "../octets.ts";
import type { Traffic } from "../protocol.ts";
import { redactRequest } from "../secrets.ts";
import { receiveOctets, sendOctets } from "./agent_end.ts";
import type { AgentSocket, RelayState } from "./agent_socket.ts";
import { Responder } from "./responder.ts";

const REAPING_MS = 200;

export class Datagrams implements AgentSocket {
  readonly traffic: Traffic = { isHeldUp: false, isBusy: false };
  isOver = false;
  wakeAt = performance.now() + REAPING_MS;
  readonly #responder: Responder;
  /** The last, redacted. */
  #request: Octets = "";
  #isAnswered = false;

  constructor(
    readonly address: string,
    private readonly fd: number,
    private readonly upstream: number | undefined,
    private readonly around: RelayState,
  ) {
    this.#responder = new Responder(address, around.directory, around.recorder);
  }

  interests(): Interest[] {
    return [this.fd, this.upstream ?? -1].map((fd: number): Interest => ({ fd, events: PollEvent.IN }));
  }

  #record(reply: Octets): void {
    this.around.recorder.exchange(this.address, { request: this.#request, reply, closes: false });
  }

  #reply(reply: Octets): void {
    const fed = this.around.directory.faultFor(this.address, this.#request);
    const { kind = "split", after = 0 } = fed?.supply ?? {};
    const delivered = kind === "split" || kind === "drip" ? reply : reply.slice(0, after);
    if (fed) this.around.recorder.hit(fed);
    // A recording holds one datagram for each request.
    if (this.#isAnswered && reply !== "") this.around.recorder.obstacle(this.address, "unrepeatable");
    this.#isAnswered = true;
    this.#record(reply);
    this.traffic.isHeldUp = delivered === "" && fed !== undefined;
    if (delivered !== "") sendOctets(this.fd, delivered);
  }

  #hearAgent(original: Octets): void {
    const { directory, recorder } = this.around;
    this.#request = redactRequest(original);
    this.#isAnswered = false;
    recorder.connection(this.address);
    recorder.request(this.address, this.#request);
    this.#record("");
    const refusal = directory.refusalOf(this.address);
    this.traffic.isHeldUp = refusal !== undefined;
    if (refusal) return recorder.hit(refusal);
    const answer = this.#responder.answer(this.#request, { hasUpstream: this.upstream !== undefined });
    if (answer) this.#reply(answer.reply);
    else sendOctets(this.upstream!, original);
  }

  #close(): void {
    this.isOver = true;
    for (const { fd } of this.interests()) if (fd >= 0) closeDescriptor(fd);
  }

  work([, serverEvents = 0]: readonly number[]): void {
    const reply = serverEvents ? receiveOctets(this.upstream!) : undefined;
    if (reply) this.#reply(reply);
    for (let request; (request = receiveOctets(this.fd));) this.#hearAgent(request);
    if (performance.now() < this.wakeAt) return;
    this.wakeAt = performance.now() + REAPING_MS;
    if (hasLostPeer(this.fd)) this.#close();
  }

  refeed(): void {
    this.traffic.isHeldUp = false;
  }

  prompt(): void {}

  save(): void {}
}
