import { type Bytes, bytesFrom, type ByteSource } from "../codec/bytes.ts";
import { encode, typeOf } from "../codec/codec.ts";
import { PROTOCOL_VERSION, VERSION_CREDENTIAL } from "../codec/constants.ts";
import { FrameBuffer } from "../codec/stream.ts";
import type { Agent } from "./agent.ts";
import { refusalOf, respond } from "./respond.ts";

/** A two-way stream of bytes. A Node socket is one. */
export interface ByteChannel extends AsyncIterable<ByteSource> {
  write(bytes: Bytes): unknown;
}

export function credentials(pid: number): Bytes {
  return encode({
    type: "creds",
    from: pid,
    credentials: [{ type: VERSION_CREDENTIAL, version: PROTOCOL_VERSION, flags: 0 }],
  });
}

async function standardStreams(): Promise<ByteChannel> {
  const { stdin, stdout } = await import("node:process");
  console.log = console.info = console.debug = console.error;
  // When pmcd has gone, the end of stdin follows.
  stdout.on("error", (): void => {});
  return { [Symbol.asyncIterator]: () => stdin[Symbol.asyncIterator](), write: (bytes) => stdout.write(bytes) };
}

async function respondAfterRefresh(agent: Agent, request: Uint8Array): Promise<Bytes | undefined> {
  try {
    if (typeOf(request) === "fetch" || typeOf(request) === "instance-request") await agent.refresh?.();
  } catch (error) {
    return refusalOf(request, error);
  }
  return respond(agent, request);
}

/**
 * Answers pmcd until it hangs up. Without a channel it uses stdin and stdout, and sends `console.log` to stderr, where
 * it cannot corrupt the protocol.
 */
export async function serve(agent: Agent, channel?: ByteChannel): Promise<void> {
  channel ??= await standardStreams();
  const frames = new FrameBuffer();
  await channel.write(credentials(0));
  for await (const chunk of channel) {
    frames.append(bytesFrom(chunk, "chunk", "read the channel"));
    for (let request; (request = frames.next());) {
      const reply = await respondAfterRefresh(agent, request);
      if (reply) await channel.write(reply);
    }
  }
}
