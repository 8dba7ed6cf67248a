// The operands of `feed server`, `feed http` and `feed datagram`.
import { latin1 } from "../../codec/text.ts";
import { readLimited } from "../../inputs/archive/archive.ts";
import { carriesDatagrams, parseAddress, parseUrl } from "../../inputs/server/address.ts";
import {
  contentOptions,
  datagramOperands,
  listenerOperands,
  serverFeedOperands,
  serverOperands,
} from "../../inputs/server/command.ts";
import { type Octets, textToOctets } from "../../inputs/server/octets.ts";
import { redactRequest } from "../../inputs/server/secrets.ts";
import {
  type Content,
  type Fault,
  isForAll,
  MAX_DATAGRAM_BYTES,
  type RequestFilter,
  type ServerSupply,
} from "../../inputs/server/supply.ts";
import type { Arguments } from "../../language/arguments.ts";
import { inRange } from "../../language/operands.ts";
import { commandWord } from "../../language/quoting.ts";
import { didYouMean } from "../../language/spelling.ts";
import { InputError } from "../../probe/inputs/errors.ts";
import { MAX_FILE_BYTES } from "../../probe/inputs/limits.ts";
import type { Feed } from "../../session/feeds.ts";
import { statOf } from "../../system/files.ts";
import { type FeedChange, naming, readName, readText, takeWord } from "./feed_operands.ts";

const CONDITIONS = ["refuse", "restart", "pass"] as const;
const FAULTS = ["close", "reset", "stall", "split", "drip"] as const;
const STATUSES = { lowest: 200, highest: 599 };
const LONGEST_PAUSE_MS = 3_600_000;

function readParsed<Parsed>(args: Arguments, parse: (word: string) => Parsed): Parsed {
  try {
    return parse(readName(args));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return args.fail(error.message);
  }
}

function takeNumber(args: Arguments, word: string, lowest: number, highest: number): number | undefined {
  return takeWord(args, word) ? inRange(args, `"${word}"`, Number(args.require("number")), lowest, highest) : undefined;
}

function readFault(args: Arguments, kind: Fault["kind"]): Fault {
  const after = takeNumber(args, "after", kind === "split" ? 1 : 0, MAX_FILE_BYTES);
  const pause = kind === "drip" ? takeNumber(args, "pause", 0, LONGEST_PAUSE_MS) : undefined;
  return { kind, after, pause, spared: takeNumber(args, "sparing", 0, MAX_FILE_BYTES) };
}

function readOptions(args: Arguments): Pick<Content, "status" | "closes"> {
  return {
    status: takeNumber(args, "status", STATUSES.lowest, STATUSES.highest),
    closes: takeWord(args, "close") || undefined,
  };
}

function readSupply(args: Arguments): ServerSupply | undefined {
  const condition = CONDITIONS.find((word): boolean => takeWord(args, word));
  if (condition) return { kind: condition };
  const fault = FAULTS.find((word): boolean => takeWord(args, word));
  if (fault) return readFault(args, fault);
  takeWord(args, "reply");
  if (takeWord(args, "text")) return { kind: "content", octets: latin1(readText(args)), ...readOptions(args) };
  const options = readOptions(args);
  return options.status === undefined ? undefined : { kind: "content", octets: "", ...options };
}

function readFile(args: Arguments): string {
  const file = readName(args);
  const advice = statOf(file) ? [] : didYouMean(file, [...CONDITIONS, ...FAULTS, "text", "off"]);
  return advice.length > 0 ? args.fail(`There is no file ${file}`, () => advice) : file;
}

function readServerChange(args: Arguments, address: string, filter: RequestFilter): FeedChange {
  const place = serverOperands(address, filter);
  if (takeWord(args, "off")) {
    const isMeant = ({ input, key }: Feed): boolean =>
      input?.kind === "server" && input.name === address && (isForAll(filter) || key === place);
    return { kind: "end", name: place, isMeant };
  }
  const input = { kind: "server", name: address } as const;
  const supply = readSupply(args);
  if (supply) {
    const isCondition = (CONDITIONS as readonly string[]).includes(supply.kind);
    const entry = { address, ...isCondition ? {} : filter, supply };
    // A server has one fault at a time, beside its pages.
    const key = supply.kind === "content" ? place : `fault ${address}`;
    return {
      kind: "add",
      feed: { input, key, command: `feed ${serverFeedOperands(entry)}`, load: () => [{ ...entry }] },
    };
  }
  const file = readFile(args);
  const options = readOptions(args);
  const command = ["feed", place, commandWord(file), ...contentOptions(options)].join(" ");
  const content = (): Content => ({ kind: "content", octets: latin1(readLimited(file, MAX_FILE_BYTES)), ...options });
  const load = naming(file, () => [{ address, ...filter, supply: content() }]);
  return { kind: "add", feed: { input, key: place, command, file, isLive: statOf(file)?.isFile, load } };
}

function readFilter(args: Arguments): RequestFilter {
  if (takeWord(args, "path")) return { path: textToOctets(readName(args)) };
  return takeWord(args, "for") ? { request: redactRequest(textToOctets(args.require("string"))) } : {};
}

function parseListener(word: string): string {
  if (carriesDatagrams(word)) return parseAddress(word);
  const address = parseAddress(/^:?\d+$/.test(word) ? `localhost:${word.replace(":", "")}` : word);
  return /^[/@]/.test(address) ? `unixgram:${address}` : `udp:${address}`;
}

function checkedDatagram(bytes: Uint8Array): Octets {
  if (bytes.length > MAX_DATAGRAM_BYTES) throw new InputError(`a datagram holds at most ${MAX_DATAGRAM_BYTES} bytes`);
  return latin1(bytes);
}

function readDatagramChange(args: Arguments): FeedChange {
  const hasListener = args.match(/(?=(?!(?:text|off)\s)(?:"[^"]*"|\S+)\s+[^\s#])/iy) !== undefined;
  const listener = hasListener ? readParsed(args, parseListener) : undefined;
  const input = { kind: "datagram", name: listener ?? "*" } as const;
  if (takeWord(args, "off")) {
    const isMeant = (feed: Feed): boolean =>
      feed.input?.kind === "datagram" && (!listener || feed.input.name === listener);
    return { kind: "end", name: listenerOperands(listener), isMeant };
  }
  if (takeWord(args, "text")) {
    const bytes = readText(args);
    const command = `feed ${datagramOperands({ listener, datagram: latin1(bytes) })}`;
    return {
      kind: "add",
      feed: { input, key: command, command, load: () => [{ listener, datagram: checkedDatagram(bytes) }] },
    };
  }
  const file = readFile(args);
  const command = `feed ${listenerOperands(listener)} ${commandWord(file)}`;
  const load = naming(file, () => [{ listener, datagram: checkedDatagram(readLimited(file, MAX_FILE_BYTES)) }]);
  return { kind: "add", feed: { input, key: command, command, file, load } };
}

/** Nothing if the next word is none of ours. */
export function readNetworkChange(args: Arguments): FeedChange | undefined {
  if (takeWord(args, "datagram")) return readDatagramChange(args);
  if (takeWord(args, "server")) return readServerChange(args, readParsed(args, parseAddress), readFilter(args));
  if (!takeWord(args, "http")) return undefined;
  const { address, path } = readParsed(args, parseUrl);
  return readServerChange(args, address, { path });
}
