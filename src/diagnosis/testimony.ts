// The lines in which native/witness and native/stack give stacks. Numbers after a word are hexadecimal, but for counts.
//
//   stack OCCASION          begins one: crash, sanitizer, exit, asked, or a thread's id
//   fault KIND ADDRESS      access, jump or overflow
//   frame OFFSET MODULE     innermost first
//   omitted COUNT           frames that are left out here
//   broken                  the chain of callers ends too soon
//   guess OFFSET MODULE     a word on a broken stack that looks like a caller
//   File "F", line N in S   a frame of Python or Perl, indented
import type { CodeAddress, Frame } from "./symbols.ts";

export interface Sighting extends CodeAddress {
  isGuess: boolean;
  /** How many frames are left out after this one. */
  omitted: number;
}

export interface Testimony {
  occasion: string;
  fault?: { kind: string; address: string };
  sightings: Sighting[];
  isBroken: boolean;
  scriptFrames: Frame[];
}

const SCRIPT_FRAME = /^ {2}File "(.*)", line (\d+) in (.*)$/;

/** Python escapes whatever is not ASCII. */
function unescaped(text: string): string {
  return text.replace(
    /\\(x[\da-f]{2}|u[\da-f]{4}|U00(?:0[\da-f]|10)[\da-f]{4})/g,
    (_, code: string): string => String.fromCodePoint(parseInt(code.slice(1), 16)),
  );
}

function addLine(testimony: Testimony, line: string): void {
  const [word, first = "", ...rest] = line.split(" ");
  const { sightings, scriptFrames } = testimony;
  if (word === "frame" || word === "guess") {
    sightings.push({ module: rest.join(" "), offset: parseInt(first, 16), isGuess: word === "guess", omitted: 0 });
  } else if (word === "omitted" && sightings.length > 0) sightings.at(-1)!.omitted = Number(first);
  else if (word === "broken") testimony.isBroken = true;
  else if (word === "fault") testimony.fault = { kind: first, address: `0x${rest[0]}` };
  const [, file, number, name] = SCRIPT_FRAME.exec(line)?.map(unescaped) ?? [];
  if (file) {
    scriptFrames.push({ function: name, file, line: Number(number), module: file, offset: 0, isInlined: false });
  }
}

export function testimoniesIn(text: string): Testimony[] {
  const testimonies: Testimony[] = [];
  for (const line of text.split("\n")) {
    const occasion = /^stack (\w+)$/.exec(line)?.[1];
    if (occasion) testimonies.push({ occasion, sightings: [], isBroken: false, scriptFrames: [] });
    else if (testimonies.length > 0) addLine(testimonies.at(-1)!, line);
  }
  return testimonies;
}
