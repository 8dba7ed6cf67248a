// Repeated fetches, with counters turned into rates.
import { isNumericType, NO_INDOM, Semantics, ValueType } from "../../codec/constants.ts";
import { formatError, formatUnits } from "../../codec/format.ts";
import type { Desc, InstanceValue, Value, ValueSet } from "../../codec/pdu.ts";
import { valueAs } from "../../codec/values.ts";
import type { Connection } from "../../connection/connection.ts";
import type { Leaf } from "../../pmns/namespace.ts";
import { InstanceNames } from "../shared/instance_names.ts";

export interface Reading {
  metric: string;
  inst?: number;
  instance?: string;
  type: number;
  /** A rate for a counter. Missing where there is no value, or no rate yet. */
  value?: Value;
  units: string;
  error?: string;
}

export interface Sample {
  time: number;
  readings: Reading[];
}

interface Watched extends Leaf {
  desc: Desc;
  isCounter: boolean;
  units: string;
  previous: Map<number, number | bigint>;
}

/** Nothing if the counter went back by more than a wrap can explain. */
function increase(before: number | bigint, after: number | bigint, type: number): number | undefined {
  if (type >= ValueType.FLOAT) return after >= before ? Number(after) - Number(before) : undefined;
  const bits = type <= ValueType.U32 ? 32 : 64;
  const difference = BigInt(after) - BigInt(before);
  const step = difference >= 0n ? difference : BigInt.asIntN(bits, difference);
  return step >= 0n ? Number(step) : undefined;
}

export class Sampler {
  readonly #watched: Watched[];
  readonly #names: InstanceNames;
  #sampledAt = NaN;

  constructor(private readonly agent: Connection, metrics: Leaf[]) {
    this.#names = new InstanceNames(agent);
    this.#watched = metrics.map(({ name, pmid }: Leaf): Watched => {
      const desc = agent.desc(pmid);
      const isCounter = desc.semantics === Semantics.COUNTER && isNumericType(desc.type);
      const own = formatUnits(desc.units).replace(/^none$/, "");
      const units = isCounter ? `${own} / sec`.trim() : own;
      return { name, pmid, desc, isCounter, units, previous: new Map() };
    });
  }

  get hasCounters(): boolean {
    return this.#watched.some(({ isCounter }): boolean => isCounter);
  }

  #readings(watched: Watched, set: ValueSet | undefined, seconds: number): Reading[] {
    const { name: metric, desc: { type, indom }, isCounter, units, previous } = watched;
    watched.previous = new Map();
    if (!set?.values.length) {
      return [{ metric, type, units: "", error: set?.error ? formatError(set.error) : "no values" }];
    }
    return set.values.map((each: InstanceValue): Reading => {
      const value = valueAs(type, each);
      const { inst } = each;
      const before = previous.get(inst);
      const reading = {
        metric,
        ...indom !== NO_INDOM && { inst, instance: this.#names.nameOf(indom, inst) },
        type,
        units,
      };
      if (!isCounter || (typeof value !== "number" && typeof value !== "bigint")) return { ...reading, value };
      watched.previous.set(inst, value);
      const step = before === undefined ? undefined : increase(before, value, type);
      return { ...reading, type: ValueType.DOUBLE, value: step === undefined ? undefined : step / seconds };
    });
  }

  sample(): Reading[] {
    const now = performance.now();
    const seconds = (now - this.#sampledAt) / 1000;
    const sets = this.agent.fetch(this.#watched.map(({ pmid }): number => pmid));
    this.#sampledAt = now;
    return this.#watched.flatMap((watched: Watched, index: number): Reading[] =>
      this.#readings(watched, sets[index], seconds)
    );
  }
}
