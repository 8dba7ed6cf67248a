// Finds the recorded reply to a request by the request's bytes, since copies ask in other orders.
import { headerOf, parseMessage, requestLineOf } from "./http.ts";
import { isText, type Octets } from "./octets.ts";
import type { ServerExchange } from "./recording.ts";
import { redactRequest } from "./secrets.ts";

export interface Match {
  exchange: ServerExchange;
  /** How much of the input it answers. */
  length: number;
}

/** What tells one request from another. In HTTP, most headers do not: they hold dates, versions and identifiers. */
export function keyOfRequest(request: Octets): Octets {
  const line = requestLineOf(request);
  const message = line && parseMessage(request);
  if (!message) return request;
  const isAuthorized = headerOf(message.head, "authorization") !== undefined;
  return `${line.method} ${line.target} ${headerOf(message.head, "accept")} ${isAuthorized}\n${message.body}`;
}

/** The same for requests that differ only in a number, such as the time. */
export function shapeOf(key: Octets): Octets {
  return key.replace(/\d+/g, "0");
}

export class ServerReplay {
  readonly #byKey: Map<Octets, ServerExchange[]>;
  readonly #byShape: Map<Octets, ServerExchange[]>;
  /** The longest first. */
  readonly #requests: Octets[];

  constructor(exchanges: readonly ServerExchange[]) {
    const texts = exchanges.filter(({ request }): boolean => isText(request));
    this.#byKey = Map.groupBy(exchanges, ({ request }): Octets => keyOfRequest(request));
    this.#byShape = Map.groupBy(texts, ({ request }): Octets => shapeOf(keyOfRequest(request)));
    this.#requests = [...this.#byKey.keys()].filter(Boolean).sort((a, b): number => b.length - a.length);
  }

  /** `request` is whole, and redacted. */
  exchangeFor(request: Octets, context?: Octets): ServerExchange | undefined {
    const key = keyOfRequest(request);
    const candidates = this.#byKey.get(key) ?? this.#byShape.get(shapeOf(key));
    return candidates?.findLast((each: ServerExchange): boolean => each.context === context) ?? candidates?.at(-1);
  }

  /** Whether `input` is only the start of a recorded request. */
  isUnfinished(input: Octets): boolean {
    return !this.#byKey.has(input) && this.#requests.some((each: Octets): boolean => each.startsWith(input));
  }

  /** For a protocol whose framing we do not know: the request with which `input` starts, if there is one yet. */
  match(input: Octets, context?: Octets): Match | undefined {
    const redacted = redactRequest(input);
    const whole = this.#byKey.has(redacted) ? undefined : this.#requests.find((each) => input.startsWith(each));
    const exchange = this.isUnfinished(input) ? undefined : this.exchangeFor(whole ?? redacted, context);
    return exchange && { exchange, length: whole?.length ?? input.length };
  }
}
