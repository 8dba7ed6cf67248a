// Answers requests from a recording.
import { encode, typeOf } from "../codec/codec.ts";
import type { PduType } from "../codec/pdu.ts";
import { readRecording, type RecordedAgent, type RecordedExchange, type Recording } from "../codec/recording.ts";
import { textToBytes } from "../codec/text.ts";
import { errorText, statOf } from "../system/files.ts";
import { AgentFailure, type FailureKind, OpenError } from "./failure.ts";
import { describeRequest } from "./requests.ts";
import type { AgentInfo, Farewell, Transport } from "./transport.ts";

const MAX_RECORDING_BYTES = 2 ** 31;

interface Answers {
  recorded: { agent: RecordedAgent; exchange: RecordedExchange }[];
  used: number;
}

export function loadRecording(path: string): Recording {
  try {
    const info = statOf(path);
    if (info && !info.isFile) throw new Error("it is not a regular file");
    if (info && info.size > MAX_RECORDING_BYTES) throw new Error("it is above the limit of 2 GiB");
    return readRecording(Deno.readFileSync(path));
  } catch (error) {
    throw new OpenError(`Error: cannot replay ${path}: ${errorText(error)}`);
  }
}

/** Follows the profile, since the same fetch under another profile is another request. */
class RequestKeys {
  #profile = encode({ type: "profile", context: 0, exclude: false, indoms: [] }).toBase64();

  keyOf(request: Uint8Array): string {
    const type = typeOf(request);
    const key = request.toBase64();
    if (type === "profile") this.#profile = key;
    return type === "fetch" ? `${key} ${this.#profile}` : key;
  }
}

function hasEndedIn({ failure }: RecordedExchange): boolean {
  return failure !== undefined && new AgentFailure(failure.kind as FailureKind, "").isAgentGone;
}

/** Whether the agent died after this exchange, with no request in flight. */
function diedAfter({ exchanges, postMortem }: RecordedAgent, exchange: RecordedExchange | undefined): boolean {
  if (postMortem?.inFlight === "start-up") return true;
  return exchange === exchanges.at(-1) && postMortem?.inFlight !== "close";
}

export class Replay implements Transport {
  /** That of the recorded agent that answered last. */
  info: AgentInfo;
  /** Set when the replay reaches the death of the recorded agent, and cleared by `takePostMortem`. */
  postMortem: RecordedAgent["postMortem"];
  readonly #ended = new Set<RecordedAgent>();
  #agent: RecordedAgent | undefined;
  readonly #answers = new Map<string, Answers>();
  readonly #keys = new RequestKeys();

  /** `onLog` gets what the agent logged during each exchange. */
  constructor(
    private readonly path: string,
    recording: Recording,
    private readonly onLog: (bytes: Uint8Array) => void,
  ) {
    this.#agent = recording.agents[0];
    this.info = this.#infoOf(this.#agent);
    if (this.#agent && diedAfter(this.#agent, undefined)) this.#end(this.#agent);
    for (const agent of recording.agents) {
      const keys = new RequestKeys();
      for (const exchange of agent.exchanges) {
        const key = keys.keyOf(exchange.request);
        if (!this.#answers.has(key)) this.#answers.set(key, { recorded: [], used: 0 });
        this.#answers.get(key)!.recorded.push({ agent, exchange });
      }
    }
  }

  #end(agent: RecordedAgent): void {
    if (!this.#ended.has(agent)) this.postMortem = agent.postMortem;
    this.#ended.add(agent);
  }

  takePostMortem(): Record<string, unknown> {
    const { postMortem = {} } = this;
    this.postMortem = undefined;
    return postMortem;
  }

  #infoOf(agent?: RecordedAgent): AgentInfo {
    return {
      name: this.path,
      dsoInterface: agent?.dsoInterface,
      version: agent?.version,
      domain: agent?.domain,
      flags: agent?.flags,
    };
  }

  exchange(request: Uint8Array, type: PduType): Uint8Array | undefined {
    const answers = this.#answers.get(this.#keys.keyOf(request));
    if ((type === "profile" || type === "error") && !answers) return undefined;
    // Metadata may be asked for any number of times. A value that was never sampled must not be made up.
    const isSpent = answers && answers.used >= answers.recorded.length && type === "fetch";
    if (!answers || isSpent) {
      const detail = isSpent
        ? ` again: the recording has ${answers.used}`
        : type === "fetch"
        ? " with this profile"
        : "";
      throw new AgentFailure("not-recorded", `"${describeRequest(request)}" was not recorded${detail}`);
    }
    const { agent, exchange } = answers.recorded[Math.min(answers.used++, answers.recorded.length - 1)];
    const { reply, failure, log } = exchange;
    if (type !== "profile") {
      this.#agent = agent;
      this.info = this.#infoOf(agent);
    }
    if (log) this.onLog(textToBytes(`${log.join("\n")}\n`));
    if (hasEndedIn(exchange) || diedAfter(agent, exchange)) this.#end(agent);
    if (failure) throw new AgentFailure(failure.kind as FailureKind, failure.message);
    return reply;
  }

  close(): Farewell {
    const hasCrashed = this.#agent?.postMortem?.inFlight === "close";
    if (hasCrashed) this.#end(this.#agent!);
    return { hasCrashed };
  }
}
