// Stores of values at the edges of a metric's type.
import { directOperandOf, type Request, WHOLE_PROFILE } from "../check/requests.ts";
import { INTEGER_RANGES, ValueType } from "../codec/constants.ts";
import type { Value } from "../codec/pdu.ts";
import type { Connection } from "../connection/connection.ts";
import { quoteText } from "../language/quoting.ts";
import type { KnownMetric } from "./briefing.ts";
import type { Random } from "./random.ts";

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

/** As the command does, it stores in each instance that a fetch gives. Nothing for a type that cannot be stored. */
export function storeRequest(metric: KnownMetric, random: Random): Request<void> | undefined {
  const { name, pmid, desc: { type } } = metric;
  const value = random.pick(valuesOf(type));
  if (value === undefined) return undefined;
  return {
    kind: "store",
    subject: name,
    command: `store ${directOperandOf(metric)} ${quoteText(String(value))}`,
    profile: WHOLE_PROFILE,
    pmids: [pmid],
    send(agent: Connection): void {
      const values = agent.fetch([pmid])[0]?.values.map(({ inst }) => ({ inst, type, value }));
      if (values?.length) agent.store([{ pmid, values }]);
    },
  };
}
