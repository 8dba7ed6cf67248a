import { formatError } from "../codec/format.ts";
import type { Desc, Instance, LabelSet, Profile, ValueSet } from "../codec/pdu.ts";

/** An agent's refusal of a request. `code` is one of `ErrorCode`, or a negated errno. */
export class AgentError extends Error {
  override readonly name: string = "AgentError";

  constructor(readonly code: number) {
    super(formatError(code));
  }
}

export interface ChildName {
  name: string;
  isLeaf: boolean;
}

/** What pmcd may ask of an agent. Each method refuses by throwing an AgentError. */
export interface Agent {
  desc(pmid: number): Desc;
  /** One value set for each PMID, in order, within the last profile. */
  fetch(pmids: number[]): ValueSet[];
  /** All instances, or the one with this number or name. */
  instance(indom: number, wanted?: number | string): Instance[];
  /** `kind` is made of `TextKind` bits. */
  text(ident: number, kind: number): string;
  store(sets: ValueSet[]): void;
  profile(profile: Profile): void;
  /** `level` is a `LabelLevel`. */
  label(ident: number, level: number): LabelSet[];
  attribute(key: number, value?: string): void;
  pmid(name: string): number;
  name(pmid: number): string[];
  children(name: string): ChildName[];
  traverse(name: string): string[];
  /** `serve` awaits this before each fetch and instance request. It is the place for asynchronous work. */
  refresh?(): void | Promise<void>;
}

export function isInProfile({ exclude, indoms }: Profile, indom: number): (inst: number) => boolean {
  const entry = indoms.find((entry): boolean => entry.indom === indom);
  const listed = new Set(entry?.instances);
  return (inst: number): boolean => entry ? listed.has(inst) === entry.exclude : !exclude;
}

/** The part of an instance's name that must be unique. */
export function shortName({ name }: Instance): string {
  return name.split(" ", 1)[0];
}

export function instanceNamed(instances: Instance[], wanted: string): Instance | undefined {
  return instances.find(({ name }): boolean => name === wanted) ??
    instances.find((instance: Instance): boolean => shortName(instance) === wanted);
}
