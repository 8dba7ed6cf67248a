// Stores of values at the edges of a metric's type.
import { INTEGER_RANGES, ValueType } from "../codec/constants.ts";
import type { Value } from "../codec/pdu.ts";
import type { Described } from "../harness/agent_model.ts";
import { type Request, storeRequest } from "../harness/requests.ts";
import type { Random } from "../system/random.ts";

const TEXTS = ["", "0", "1", "x", "a b", "a,b", "%s%s%s%n", "é", "x".repeat(300), "y".repeat(9000)];
const REALS = [0, 1, -1, 0.5, 1e30, -1e30];

function valuesOf(type: number): Value[] {
  if (type in INTEGER_RANGES) {
    const [lowest, highest] = INTEGER_RANGES[type];
    return [0n, 1n, 2n, 100n, 100000n, -1n, lowest, highest].filter((value): boolean => value >= lowest);
  }
  if (type === ValueType.FLOAT || type === ValueType.DOUBLE) return REALS;
  return type === ValueType.STRING ? TEXTS : [];
}

/** Nothing for a type that cannot be stored. */
export function randomStore(metric: Described, random: Random): Request<void> | undefined {
  const value = random.pick(valuesOf(metric.desc.type));
  return value === undefined ? undefined : storeRequest(metric, metric.desc.type, value);
}
