// The child dbpmda that holds an isolated DSO.
import { FrameBuffer } from "../codec/stream.ts";
import { FOR_EVER, keepFromChildren, readSome, writeAll } from "../system/descriptors.ts";
import { Errno } from "../system/native.ts";
import { dieWithParent } from "../system/process.ts";
import { encodeNote, type HostSetup, noteIn } from "./dso_notes.ts";
import { AgentFailure, OpenError } from "./failure.ts";
import { LoadedDso } from "./loaded_dso.ts";

function answer(dso: LoadedDso, request: Uint8Array): Uint8Array | void {
  try {
    const note = noteIn(request);
    if (!note) return dso.exchange(request);
    if ("debug" in note) return dso.setDebug(note.debug);
    if ("stress" in note) {
      return encodeNote({ gained: dso.stress(note.stress.map((text) => Uint8Array.fromBase64(text)), note.rounds) });
    }
  } catch (error) {
    if (!(error instanceof AgentFailure)) throw error;
    return encodeNote({ rejected: error.message });
  }
}

function serveRequests(dso: LoadedDso, requestFd: number, send: (pdu: Uint8Array) => void): void {
  for (const frames = new FrameBuffer();;) {
    const room = frames.makeRoom(), count = readSome(requestFd, frames.bytes, frames.end, room, FOR_EVER);
    if (count === Errno.EAGAIN) continue;
    if (count <= 0) return;
    frames.end += count;
    for (let request; (request = frames.next());) {
      const reply = answer(dso, request);
      if (reply) send(reply);
    }
  }
}

/** Returns when the debugger hangs up. */
export function hostDso({ target, debugOptions, requestFd, replyFd, crashReportFd }: HostSetup): void {
  dieWithParent();
  [requestFd, replyFd, crashReportFd].forEach(keepFromChildren);
  const send = (pdu: Uint8Array): void => void writeAll(replyFd, pdu, 0, pdu.length);
  let dso: LoadedDso;
  try {
    dso = new LoadedDso(target, { debugOptions, crashReportFd, keepsLoaded: false });
  } catch (error) {
    if (!(error instanceof OpenError)) throw error;
    return send(encodeNote({ refused: error.message }));
  }
  send(encodeNote({ started: dso.info }));
  serveRequests(dso, requestFd, send);
  dso.close();
}
