// The layout of every PDU but descriptors, results and labels, which have files of their own.
import { cursor, moveCursor, outputLength, outputStart, putWireWord, putWord } from "../buffers";
import { fault, faulted } from "../fault";
import { Shown } from "../format/field";
import { descs, WIRE_DESC_BYTES } from "./desc";
import {
  bytes,
  checkCount,
  count,
  encoding,
  expectEnd,
  inputLength,
  Mode,
  mode,
  position,
  read,
  readWithin,
  remaining,
  text,
  wireOnly,
  word,
  wordList,
  write,
} from "./fields";
import { labels } from "./labels";
import { result } from "./result";
import { MAX_PDU_BYTES, Pdu } from "./types";

function credential(): void {
  if (encoding()) {
    const type = readWithin("type", 0, 0xff);
    const version = readWithin("version", 0, 0xff);
    return write((type << 24) | (version << 16) | readWithin("flags", 0, 0xffff));
  }
  const packed = read("credential", Shown.Credential);
  write(packed >>> 24);
  write((packed >>> 16) & 0xff);
  write(packed & 0xffff);
}

function profile(): void {
  word("context");
  word("state");
  let instances = 0;
  let left = count("numprof", 12);
  for (wireOnly("padding"); left > 0 && !faulted(); left--) {
    word("indom", Shown.Indom);
    word("state");
    const offset = position;
    instances = checkCount("numinst", offset, instances + count("numinst", 4), 4);
    wireOnly("padding");
  }
  for (; instances > 0 && !faulted(); instances--) word("inst");
}

function names(): void {
  const totalAt = cursor;
  wireOnly("nstrbytes");
  const statusOffset = position;
  const statuses = count("numstatus", 4);
  const total = count("numnames", 4);
  if (statuses != 0 && statuses != total) fault("numstatus", statusOffset, "is %, not one for each name", statuses);
  let stringBytes = 0;
  for (let i = 0; i < total && !faulted(); i++) {
    if (statuses) word("status");
    stringBytes += text("namelen", "name") + 1;
  }
  if (encoding() && !faulted()) store<i32>(totalAt, bswap<i32>(stringBytes));
}

function attribute(): void {
  word("attr");
  if (!encoding()) {
    write(remaining());
    return bytes("value", remaining());
  }
  // The PDU's own length gives the value's, so it is not padded.
  const offset = position;
  const length = checkCount("length", offset, read("length"), 1);
  const start = cursor;
  bytes("value", length);
  if (!faulted()) moveCursor(start + length);
}

function unusedTimestamp(): void {
  wireOnly("unused");
  wireOnly("unused");
}

function body(type: i32): void {
  switch (type) {
    case Pdu.Error:
      word("code", Shown.Error);
      if (!encoding() && remaining() == 4) read("datum");
      return expectEnd();
    case Pdu.Result:
    case Pdu.HighResResult:
      return result(type == Pdu.HighResResult);
    case Pdu.Profile:
      return profile();
    case Pdu.Fetch:
    case Pdu.HighResFetch:
      word("context");
      unusedTimestamp();
      return wordList("numpmid", "pmid", Shown.Pmid);
    case Pdu.DescRequest:
      word("pmid", Shown.Pmid);
      return expectEnd();
    case Pdu.Desc:
      return descs(1);
    case Pdu.Descs:
      return descs(count("numdescs", WIRE_DESC_BYTES));
    case Pdu.InstanceRequest:
      word("indom", Shown.Indom);
      unusedTimestamp();
      word("inst");
      text("namelen", "name");
      return;
    case Pdu.Instance:
      word("indom", Shown.Indom);
      for (let left = count("numinst", 8); left > 0 && !faulted(); left--) {
        word("inst");
        text("namelen", "name");
      }
      return;
    case Pdu.TextRequest:
    case Pdu.LabelRequest:
      word("ident", Shown.Hex);
      word("type", Shown.Hex);
      return expectEnd();
    case Pdu.Text:
      // libpcp sends this one word in the sender's byte order.
      write(bswap<i32>(read("ident", Shown.Hex)));
      text("buflen", "text");
      return;
    case Pdu.Creds:
      for (let left = count("numcreds", 4); left > 0 && !faulted(); left--) credential();
      return;
    case Pdu.Ids:
    case Pdu.DescIds:
      word("status");
      return wordList("numids", "pmid", Shown.Pmid);
    case Pdu.Names:
      return names();
    case Pdu.Children:
    case Pdu.Traverse:
      word("subtype");
      text("namelen", "name");
      return;
    case Pdu.Attribute:
      return attribute();
    case Pdu.Label:
      return labels();
  }
  fault("type", 4, "is %, which pmcd and agents do not use", type);
}

/** Runs a whole PDU through the current mode. */
export function pdu(): void {
  if (encoding()) putWireWord(0);
  else {
    const length = read("len");
    if (length != inputLength) fault("len", 0, "is %, which is not the number of bytes there are", length);
  }
  const type = word("type", Shown.PduType);
  const from = word("from");
  if (mode == Mode.Outline) {
    putWord(type);
    putWord(from);
  }
  body(type);
  if (!encoding()) return;
  if (outputLength() > MAX_PDU_BYTES) fault("len", 0, "would be %, above the limit of 256 MiB", outputLength());
  store<i32>(outputStart, bswap<i32>(outputLength()));
}
