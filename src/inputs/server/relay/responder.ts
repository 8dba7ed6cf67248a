// Takes requests off what the agent has sent on one connection, and says who answers each.
import { asksToClose, httpReply, parseMessage, requestLineOf } from "../http.ts";
import type { Octets } from "../octets.ts";
import type { ServerExchange } from "../recording.ts";
import { redactRequest } from "../secrets.ts";
import type { Content } from "../supply.ts";
import type { Directory } from "./directory.ts";
import type { NetworkRecorder } from "./recorder.ts";

const OK = 200;
const NOT_FOUND = 404;
const NO_SUCH_PAGE = "No such page was fed or recorded.\n";

export interface ServerAnswer {
  reply: Octets;
  /** Left out, nobody knows whether the agent waits for that. */
  closes?: boolean;
}

/** What the responder needs to know of its connection. */
export interface Situation {
  hasUpstream: boolean;
  /** Whether no more of the request is to be expected. */
  isPaused: boolean;
  context?: Octets;
}

function fedAnswer(request: Octets, content: Content, usual: ServerExchange | undefined): ServerAnswer {
  const closes = content.closes ?? usual?.closes;
  // A reply that has its own head is sent as it is.
  const isBody = requestLineOf(request) && (content.status !== undefined || !content.octets.startsWith("HTTP/"));
  if (!isBody) return { reply: content.octets, closes };
  const willClose = asksToClose(request) || closes;
  const head = usual && parseMessage(usual.reply)?.head;
  return {
    reply: httpReply(request, content.status ?? OK, content.octets, willClose ?? false, head),
    closes: willClose,
  };
}

export class Responder {
  constructor(
    readonly address: string,
    private readonly directory: Directory,
    private readonly recorder: NetworkRecorder,
  ) {}

  /** Whether more bytes might make `input` a request that a feed names. */
  #mayBecomeFed(input: Octets): boolean {
    const isLonger = ({ request = "" }): boolean => request.length > input.length && request.startsWith(input);
    return this.directory.feedsFor(this.address).some(isLonger);
  }

  /** The length of the first request. 0 while it is unfinished, and -1 if only a pause can tell. */
  lengthOfRequest(input: Octets, { hasUpstream, isPaused, context }: Situation): number {
    const unsure = isPaused ? input.length : -1;
    const replay = this.directory.replayOf(this.address);
    if (requestLineOf(input)) return parseMessage(input)?.length ?? (hasUpstream ? unsure : 0);
    if (replay) return replay.match(input, context)?.length ?? (replay.isUnfinished(input) ? 0 : unsure);
    if (this.#mayBecomeFed(input)) return unsure;
    const isForwarded = hasUpstream && !this.directory.contentFor(this.address, redactRequest(input));
    return isForwarded || input.endsWith("\n") ? input.length : unsure;
  }

  /** `request` is redacted. Nothing if it is for the real server. */
  answer(request: Octets, { hasUpstream, context }: Omit<Situation, "isPaused">): ServerAnswer | undefined {
    const { address, directory, recorder } = this;
    const replay = directory.replayOf(address);
    const usual = replay?.exchangeFor(request, context);
    const fed = directory.contentFor(address, request);
    if (fed) recorder.hit(fed);
    if (fed) return fedAnswer(request, fed.supply, usual);
    if (usual) return { reply: usual.reply, closes: usual.closes };
    if (hasUpstream && !replay) return undefined;
    if (replay) recorder.unknownRequest(address, request);
    if (requestLineOf(request)) {
      return fedAnswer(request, { kind: "content", octets: NO_SUCH_PAGE, status: NOT_FOUND }, undefined);
    }
    return { reply: "", closes: true };
  }

  /** Whether the server is known to speak first. */
  get greets(): boolean {
    const isFed = this.directory.feedsFor(this.address).some(({ request }): boolean => request === "");
    return isFed || this.directory.replayOf(this.address)?.exchangeFor("") !== undefined;
  }
}
