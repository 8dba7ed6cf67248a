// An open agent: the Agent interface, in PDUs.
import type { Agent, ChildName } from "../agent/agent.ts";
import { decode, outline, type SetOutline } from "../codec/codec.ts";
import { NO_INSTANCE } from "../codec/constants.ts";
import type { Desc, Instance, LabelSet, Pdu, PduType, Profile, ValueSet } from "../codec/pdu.ts";
import { PduError } from "../codec/pdu_error.ts";
import { Refusal } from "../transports/failure.ts";
import { departure, Link } from "./link.ts";
import { secondsIn, type StateChangeName, stateChangesIn } from "./state_changes.ts";

const WITH_STATUS = 1;

/** A result as it came, checked but not decoded. */
export interface RawResult {
  bytes: Uint8Array;
  sets: SetOutline[];
}

export class Connection extends Link implements Agent {
  hasHadStore = false;
  /** The timestamp of the last result of `fetch`. */
  lastResultSeconds = 0;
  /** Those that the results of `fetch` have told of. */
  readonly stateChanges: Set<StateChangeName> = new Set();
  /** The profile that the agent has, and whose it is. */
  #profiled: { profile: Profile; client: number } | undefined;

  #decoded<Type extends PduType>(request: Pdu): Pdu<Type> {
    return this.ask(request, decode) as unknown as Pdu<Type>;
  }

  desc(pmid: number): Desc {
    return this.#decoded<"desc">({ type: "desc-request", pmid }).desc;
  }

  fetchRaw(pmids: number[]): RawResult {
    return this.ask(
      { type: "fetch", context: 0, pmids },
      (bytes: Uint8Array): RawResult => ({ bytes, sets: outline(bytes) }),
    );
  }

  fetch(pmids: number[]): ValueSet[] {
    return this.ask({ type: "fetch", context: 0, pmids }, (bytes: Uint8Array): ValueSet[] => {
      const { sets } = decode(bytes) as Pdu<"result">;
      this.lastResultSeconds = secondsIn(bytes);
      for (const change of stateChangesIn(bytes)) this.stateChanges.add(change);
      return sets;
    });
  }

  /** The listing of an instance domain, checked but not decoded. */
  instancesRaw(indom: number): Uint8Array {
    return this.ask(
      { type: "instance-request", indom, inst: NO_INSTANCE, name: "" },
      (bytes) => outline(bytes) && bytes,
    );
  }

  instance(indom: number, wanted?: number | string): Instance[] {
    const inst = typeof wanted === "number" ? wanted : NO_INSTANCE;
    const name = typeof wanted === "string" ? wanted : "";
    return this.#decoded<"instance">({ type: "instance-request", indom, inst, name }).instances;
  }

  text(ident: number, kind: number): string {
    return this.#decoded<"text">({ type: "text-request", ident, kind }).text;
  }

  store(sets: ValueSet[]): void {
    this.hasHadStore = true;
    this.ask({ type: "result", seconds: 0, microseconds: 0, sets }, ignore);
  }

  hasProfile(profile: Profile): boolean {
    return this.#profiled?.profile === profile && this.#profiled.client === this.client;
  }

  /** As pmcd does, this sends it only if the agent has another, or another client's. A profile must never change. */
  profile(profile: Profile): void {
    if (this.hasProfile(profile)) return;
    this.ask({ type: "profile", context: 0, exclude: profile.exclude, indoms: profile.indoms }, ignore);
    this.#profiled = { profile, client: this.client };
  }

  /** Has the next profile sent, whatever the last was. */
  forgetProfile(): void {
    this.#profiled = undefined;
  }

  /** Tells the agent that a client has left. Its number may then be used again. */
  endClient(client: number): void {
    const current = this.client;
    this.client = client;
    if (this.#profiled?.client === client) this.forgetProfile();
    try {
      this.ask(departure(client), ignore);
    } finally {
      this.clients.delete(client);
      this.client = current;
    }
  }

  label(ident: number, level: number): LabelSet[] {
    return this.#decoded<"label">({ type: "label-request", ident, level }).sets;
  }

  attribute(key: number, value?: string): void {
    this.ask({ type: "attribute", key, value }, ignore);
  }

  pmid(name: string): number {
    return this.ask({ type: "names", names: [name] }, (reply: Uint8Array): number => {
      const { status, pmids } = decode(reply) as Pdu<"ids">;
      if (status < 0) throw new Refusal(status, "names", this.isDso);
      if (pmids.length !== 1) throw new PduError("PMNS_IDS", "numids", 16, `is ${pmids.length}, for one name`);
      this.dynamicNames.set(pmids[0], name);
      return pmids[0];
    });
  }

  name(pmid: number): string[] {
    return this.#decoded<"names">({ type: "ids", status: 0, pmids: [pmid] }).names;
  }

  children(name: string): ChildName[] {
    const { names, statuses } = this.#decoded<"names">({ type: "children", subtype: WITH_STATUS, name });
    return names.map((name: string, index: number): ChildName => ({ name, isLeaf: statuses?.[index] !== 1 }));
  }

  traverse(name: string): string[] {
    return this.#decoded<"names">({ type: "traverse", subtype: 0, name }).names;
  }
}

function ignore(): void {}
