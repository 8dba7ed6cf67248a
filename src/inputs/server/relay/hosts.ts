// Host names and their addresses: what a feed means by a name, and what a lookup gives in place of the resolver.
import { internetAddressOf, nameOfAddress } from "../address.ts";
import type { RecordedHost } from "../recording.ts";

/** A fed name that nobody has looked up gets an address here. Nothing ever connects to one. */
const INVENTED = "127.219.";
const NUMERIC = /^[\d.]+$|:/;
const LOCALHOST = ["127.0.0.1", "::1"];

export class Hosts {
  readonly #known = new Map<string, RecordedHost>();
  /** By the invented address. */
  readonly #invented = new Map<string, string>();

  learn(host: RecordedHost): void {
    const name = host.name.toLowerCase();
    const addresses = [...new Set([...this.#known.get(name)?.addresses ?? [], ...host.addresses])];
    const canonicalName = host.canonicalName === host.name ? this.#known.get(name)?.canonicalName : host.canonicalName;
    this.#known.set(name, { name, canonicalName: canonicalName ?? host.name, addresses });
  }

  get all(): RecordedHost[] {
    return [...this.#known.values()];
  }

  named(name: string): RecordedHost | undefined {
    return this.#known.get(name.toLowerCase());
  }

  #addressesOf(name: string): string[] {
    if (NUMERIC.test(name)) return [name];
    return [...this.named(name)?.addresses ?? [], ...name === "localhost" ? LOCALHOST : []];
  }

  /** For the name in a feed, so that it needs no resolver. */
  standInFor(typed: string): RecordedHost {
    const name = typed.toLowerCase();
    const addresses = this.#addressesOf(name);
    if (addresses.length > 0) return { name, canonicalName: this.named(name)?.canonicalName ?? name, addresses };
    const count = this.#invented.size + 1;
    const [address] = [...this.#invented].find(([, owner]) => owner === name) ??
      [`${INVENTED}${count >> 8}.${count & 255}`];
    this.#invented.set(address, name);
    return { name, canonicalName: name, addresses: [address] };
  }

  /** With the host's name in place of an invented number. */
  plainAddress(address: string): string {
    const internet = internetAddressOf(address);
    const name = internet && this.#invented.get(internet.host);
    return name ? nameOfAddress({ ...internet, host: name }) : address;
  }

  /** Whether a plain address has no number, so that there is nothing real to connect to. */
  isInvented(address: string): boolean {
    return !NUMERIC.test(internetAddressOf(address)?.host ?? "0");
  }

  /** The numbers of one name count as one server, since the agent would go on to the next. */
  areSame(fed: string, address: string): boolean {
    if (fed === address) return true;
    const [first, second] = [internetAddressOf(fed), internetAddressOf(address)];
    if (!first || !second || first.port !== second.port || first.isUdp !== second.isUdp) return false;
    const hasBoth = ({ addresses }: RecordedHost): boolean =>
      addresses.includes(first.host) && addresses.includes(second.host);
    return this.#addressesOf(first.host).includes(second.host) || this.all.some(hasBoth);
  }
}
