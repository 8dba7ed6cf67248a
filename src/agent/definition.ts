// How an agent is described to `defineAgent`.
import type { Instance, Units, Value } from "../codec/pdu.ts";

/** Names and JSON values. */
export type Labels = Record<string, unknown>;

export interface Documented {
  /** One line. */
  help?: string;
  longHelp?: string;
  labels?: Labels;
}

export interface LabelledInstance extends Instance {
  labels?: Labels;
}

export interface IndomDefinition extends Documented {
  serial: number;
  instances(): LabelledInstance[];
}

export interface MetricDefinition extends Documented {
  name: string;
  /** Left out, it is 0. */
  cluster?: number;
  item: number;
  /** A `ValueType`. */
  type: number;
  /** A `Semantics`; left out, it is INSTANT. */
  semantics?: number;
  /** A field that is left out is 0. An `extraUnit` needs its `extraScale`. */
  units?: Partial<Units>;
  indom?: IndomDefinition;
  /** Called for each wanted instance; without an `indom`, once, with `inst` -1. Undefined means no value. */
  value(instance: Instance): Value | undefined;
  /** Left out, the metric is read-only. */
  store?(value: Value, inst: number): void;
}

export interface AgentDefinition {
  domain: number;
  labels?: Labels;
  metrics: MetricDefinition[];
  refresh?(): void | Promise<void>;
}
