// Hash tables from instance to name, built in the work space over the bytes of an instance PDU.
import { padded, takeWorkSpace, wireWordAt } from "../buffers";
import { fault, faulted } from "../fault";
import { position, take } from "../pdu/fields";

const COUNT_OFFSET = 16;
const ENTRY_BYTES = 8;

/** A table is its number of index bits, then slots that hold the address of an entry in the PDU. */
function slotFor(table: usize, instance: i32): usize {
  const bits = load<u32>(table);
  let index = (<u32> instance * 0x9e3779b1) >> (32 - bits);
  while (true) {
    const slot = table + 4 + (index << 2);
    const entry = load<usize>(slot);
    if (entry == 0 || wireWordAt(entry) == instance) return slot;
    index = (index + 1) & ((1 << bits) - 1);
  }
}

/** Indexes the instance PDU of `length` bytes at the current position. Returns 0 if there is none. */
export function indexInstances(length: i32): usize {
  const offset = position;
  const start = take("instances", length);
  if (!start || length < COUNT_OFFSET + 4) return 0;
  let left = wireWordAt(start + COUNT_OFFSET);
  if (<u32> left > <u32> (length / ENTRY_BYTES)) fault("numinst", offset, "is %, more than the rest can hold", left);
  if (faulted()) return 0;
  const bits = 33 - clz(left | 1);
  const table = takeWorkSpace(4 + (4 << bits));
  if (!table) return 0;
  store<u32>(table, bits);
  const end = start + length;
  for (let entry = start + COUNT_OFFSET + 4; left > 0 && entry + ENTRY_BYTES <= end; left--) {
    const nameLength = wireWordAt(entry + 4);
    if (<usize> nameLength > end - entry - ENTRY_BYTES) break;
    const slot = slotFor(table, wireWordAt(entry));
    if (load<usize>(slot) == 0 && nameLength > 0) store<usize>(slot, entry);
    entry += ENTRY_BYTES + padded(nameLength);
  }
  return table;
}

/** The address of the name's length word, which the name follows; or 0. */
export function findInstanceName(table: usize, instance: i32): usize {
  const entry = table ? load<usize>(slotFor(table, instance)) : 0;
  return entry ? entry + 4 : 0;
}
