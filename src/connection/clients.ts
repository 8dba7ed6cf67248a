// The clients that requests come from, each with its own profile and attributes, as pmcd keeps them.
import type { Profile } from "../codec/pdu.ts";
import { everyInstance } from "./profile.ts";

/** pmcd's clients are slots in a table, and agents make theirs as long. */
export const MAX_CLIENT = 65535;

export interface Client {
  readonly number: number;
  profile: Profile;
  /** By key. */
  readonly attributes: Map<number, string | undefined>;
}

export class Clients {
  readonly #all = new Map<number, Client>();
  #current = this.#clientNumbered(0);

  #clientNumbered(number: number): Client {
    const client = this.#all.get(number) ?? { number, profile: everyInstance(), attributes: new Map() };
    this.#all.set(number, client);
    return client;
  }

  get current(): Readonly<Client> {
    return this.#current;
  }

  /** By number. */
  get all(): Readonly<Client>[] {
    return [...this.#all.values()].sort((a, b): number => a.number - b.number);
  }

  has(number: number): boolean {
    return this.#all.has(number);
  }

  choose(number: number): void {
    this.#current = this.#clientNumbered(number);
  }

  /** After the current client, requests come from client 0 again. */
  remove(number: number): void {
    this.#all.delete(number);
    if (this.#current.number === number) this.choose(0);
  }

  setProfile(profile: Profile): void {
    this.#current.profile = profile;
  }

  noteAttribute(key: number, value: string | undefined): void {
    this.#current.attributes.set(key, value);
  }
}
