// What the debugger and a DSO's host (native/host) say to each other. A message has a PDU's header, so that a channel
// can carry it, with its kind in the place of the sender.
export const MESSAGE_HEADER_BYTES = 12;
const TEXT_PDU = 0x7009;

export const MessageKind = { RECORD: 0, START: 1, REJECTION: 2, DEBUG: 3 } as const;

const header = new DataView(new ArrayBuffer(MESSAGE_HEADER_BYTES));
const headerBytes = new Uint8Array(header.buffer);

export function hostMessage(kind: number, content: Uint8Array): Uint8Array {
  // The host reads records in place, so each message must keep the next aligned.
  const message = new Uint8Array(MESSAGE_HEADER_BYTES + (content.length + 3 & ~3));
  header.setInt32(0, message.length);
  header.setInt32(4, TEXT_PDU);
  header.setInt32(8, kind);
  message.set(headerBytes);
  message.set(content, MESSAGE_HEADER_BYTES);
  return message;
}

export function kindOfMessage(message: Uint8Array): number {
  return message[MESSAGE_HEADER_BYTES - 1];
}
