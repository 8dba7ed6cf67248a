// Writes a recording. Each line goes out whole and at once, so that a crash loses at most the last.
import { decode } from "../codec/codec.ts";
import { isDynamicRoot } from "../codec/identifiers.ts";
import type { Pdu } from "../codec/pdu.ts";
import { RECORDING_FORMAT, RECORDING_VERSION } from "../codec/recording.ts";
import type { PostMortem } from "../diagnosis/post_mortem.ts";
import type { Namespace } from "../pmns/namespace.ts";
import { writeWhole } from "../system/files.ts";
import { pmidsIn } from "../transports/requests.ts";
import type { AgentInfo } from "../transports/transport.ts";
import type { Exchange } from "./link.ts";

function inSeconds(milliseconds: number): number {
  return Math.round(milliseconds * 1000) / 1e6;
}

function nameAskedIn(pdu: Pdu): string {
  if ("names" in pdu) return pdu.names[0];
  return "subtype" in pdu ? pdu.name : "";
}

export class Recorder {
  readonly #file: Deno.FsFile;
  readonly #started = performance.now();
  readonly #namedPmids = new Set<number>();
  exchanges = 0;

  /** Throws if the file exists. */
  constructor(readonly path: string) {
    this.#file = Deno.openSync(path, { write: true, createNew: true });
    try {
      this.#write({ format: RECORDING_FORMAT, version: RECORDING_VERSION, started: new Date().toISOString() });
    } catch (error) {
      this.abandon();
      throw error;
    }
  }

  #write(entry: object): void {
    writeWhole(this.#file, new TextEncoder().encode(`${JSON.stringify(entry)}\n`));
  }

  opened(info: AgentInfo): void {
    this.#write({ open: info });
  }

  #writeNames(request: Uint8Array, namespace: Namespace): void {
    const pdu = decode(request);
    const root = namespace.pmidOf(nameAskedIn(pdu));
    const names: Record<string, number> = {};
    for (const pmid of root !== undefined && isDynamicRoot(root) ? [root] : pmidsIn(pdu)) {
      if (this.#namedPmids.has(pmid)) continue;
      for (const name of namespace.namesOf(pmid).toReversed()) {
        names[name] = pmid;
        this.#namedPmids.add(pmid);
      }
    }
    if (Object.keys(names).length > 0) this.#write({ names });
  }

  exchanged(exchange: Exchange, namespace: Namespace): void {
    const { client, request, reply, failure, startedAt, milliseconds, log } = exchange;
    this.#writeNames(request, namespace);
    this.#write({
      at: inSeconds(startedAt - this.#started),
      seconds: inSeconds(milliseconds),
      client: client || undefined,
      request: request.toBase64(),
      reply: reply?.toBase64(),
      failure: failure && { kind: failure.kind, message: failure.message },
      log: log?.length ? log : undefined,
    });
    this.exchanges++;
  }

  died(postMortem: PostMortem): void {
    this.#write({ postMortem });
  }

  close(): void {
    this.#file.close();
  }

  /** Closes it after a failure to write. A file without any exchange would only be in the way of the next try. */
  abandon(): void {
    this.close();
    try {
      if (this.exchanges === 0) Deno.removeSync(this.path);
    } catch {
      // The failure to write is the one to report.
    }
  }
}
