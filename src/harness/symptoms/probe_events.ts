// What the probe saw, in words.
import { typeName, ValueType } from "../../codec/constants.ts";
import { type Frame, frameText, isOwnCode } from "../../diagnosis/symbols.ts";
import { plural, quote } from "../../output/escape.ts";
import type { MemoryFault, ProbeEvent, WrongMember } from "../../probe/events.ts";
import type { HeapProbe } from "../../probe/heap_probe.ts";
import { signalName } from "../../system/signals.ts";
import { readTextFile } from "../../system/text_file.ts";
import { inPlace, originKey, ownFrames, placeKey, placeText } from "./places.ts";
import type { Symptom } from "./symptom.ts";

const MEMBERS: readonly string[] = ["l", "ul", "ll", "ull", "f", "d", "cp"];
/** A line that clears or copies the whole union is right on any machine. */
const WHOLE_ATOM = /\bmem(set|cpy|move)\b|\bbzero\b|(^|[\s{;(:])\*\s*\w+\s*=/;
const PMCD_SIGNALS: readonly string[] = ["HUP", "INT", "TERM", "CHLD", "PIPE", "SEGV", "BUS"].map((name) =>
  `SIG${name}`
);
const VERBS = { read: "read", write: "wrote", access: "touched" } as const;

function accessText({ rule, access, offset, size }: MemoryFault, block: string): string {
  if (rule === "double-free") return `freed ${block} again`;
  if (access === "free") return `freed a pointer ${plural(offset, "byte")} into ${block}`;
  if (access === "value") return `gave ${block} as a value after freeing it`;
  if (access === "stack") return "gave a local variable of the fetch callback as a value, which is gone on its return";
  if (access === "pointer") return "followed a pointer that it read from a freed block";
  if (rule === "use-after-free") return `${VERBS[access]} byte ${offset} of ${block} after it was freed`;
  if (offset < 0) return `${VERBS[access]} ${plural(-offset, "byte")} before ${block}`;
  return `${VERBS[access]} ${offset === size ? "just" : plural(offset - size, "byte")} past the end of ${block}`;
}

function linesOf(stack: Frame[]): string[] | undefined {
  return stack.length > 0 ? stack.map(frameText) : undefined;
}

function isStray({ rule, offset, size, site }: MemoryFault, [allocator]: Frame[]): boolean {
  if (rule !== "memory-overrun" && (offset < 0 || offset > size)) return true;
  return site === 0 && allocator !== undefined && !isOwnCode(allocator);
}

function faultSymptom(fault: MemoryFault, probe: HeapProbe): Symptom | undefined {
  const stacks = probe.stacksOf([fault.site, fault.origin, fault.freeing]);
  const [access, origin, freeing] = stacks;
  // PCP's libraries have faults of their own. Damage that is found afterwards may be anyone's.
  if (fault.site !== 0 && stacks.every((stack: Frame[]): boolean => ownFrames(stack).length === 0)) return undefined;
  const size = plural(fault.size, "byte");
  const block = fault.purpose ? `the ${fault.purpose} that it was given (${size})` : `a block of ${size}`;
  const history = [
    ...fault.purpose || origin.length === 0 ? [] : [`allocated${inPlace(origin)}`],
    ...fault.purpose || freeing.length === 0 ? [] : [`freed${inPlace(freeing)}`],
  ];
  const place = (fault.purpose ? placeKey(access) : originKey(origin)) || undefined;
  return {
    rule: fault.rule,
    seen: `the agent ${accessText(fault, block)}${inPlace(access)}${
      history.length > 0 ? `; the block was ${history.join(", and ")}` : ""
    }`,
    cause: `${fault.rule} ${place ?? fault.pmid}`,
    place,
    where: placeText(access),
    accessedAt: fault.site === 0 ? undefined : placeKey(access),
    isStray: isStray(fault, origin),
    garblesValue: fault.access === "stack" || fault.access === "value",
    backtrace: linesOf(access),
    allocated: fault.purpose ? undefined : linesOf(origin),
    freed: fault.purpose ? undefined : linesOf(freeing),
  };
}

function writesWholeAtom(stack: Frame[]): boolean {
  if (stack.some((frame: Frame): boolean => /^_*(mem(set|cpy|move)|bzero)/.test(frame.function ?? ""))) return true;
  const [{ file, line } = {} as Frame] = ownFrames(stack);
  try {
    return file !== undefined && WHOLE_ATOM.test(readTextFile(file).split("\n")[line! - 1] ?? "");
  } catch {
    return false;
  }
}

function memberSymptom({ type, written, site, pmid }: WrongMember, probe: HeapProbe): Symptom | undefined {
  const [stack] = probe.stacksOf([site]);
  const rule = "value-member";
  const wanted = `a ${typeName(type)} belongs in \`${MEMBERS[type] ?? "vbp"}\``;
  const cause = `${rule} ${placeKey(stack) || `${type} ${written} ${pmid >>> 10}`}`;
  if (written === 0) {
    return { rule, seen: "the fetch callback said that there was a value, and wrote none", cause, garblesValue: true };
  }
  if (written === 4) {
    return { rule, seen: `the fetch callback wrote 4 of 8 bytes; ${wanted}`, cause, garblesValue: true };
  }
  if (writesWholeAtom(stack)) return undefined;
  const seen = `the fetch callback wrote 8 bytes${inPlace(stack)}; ${wanted}`;
  if (type === ValueType.FLOAT) return { rule, seen, cause, place: placeKey(stack), garblesValue: true };
  return { rule, seen: `${seen}, and a big-endian machine would get the other half`, cause, severity: "warning" };
}

/** Nothing if the agent is not to blame. */
export function symptomOfEvent(event: ProbeEvent, probe: HeapProbe): Symptom | undefined {
  if (event.kind === "fault") return faultSymptom(event, probe);
  if (event.kind === "member") return memberSymptom(event, probe);
  if (event.kind === "directory") {
    return { rule: "dso-directory", seen: `it changed to ${quote(event.path)}`, cause: "directory" };
  }
  const isNeeded = PMCD_SIGNALS.includes(signalName(event.signal));
  return {
    rule: "dso-signals",
    seen: `it changed the action for ${signalName(event.signal)}`,
    cause: `signals ${isNeeded}`,
    severity: isNeeded ? "error" : "warning",
  };
}
