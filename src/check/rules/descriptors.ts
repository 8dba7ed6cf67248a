import {
  EXTRA_SCALE_COUNTS,
  isNumericType,
  NO_INDOM,
  Semantics,
  SEMANTICS_NAMES,
  semanticsName,
  TYPE_NAMES,
  typeName,
  ValueType,
} from "../../codec/constants.ts";
import { formatIndom, formatPmid, formatUnits } from "../../codec/format.ts";
import { domainOf } from "../../codec/identifiers.ts";
import type { Desc } from "../../codec/pdu.ts";
import type { Metric } from "../../connection/inventory.ts";
import { isRefusal, refusalText } from "../codes.ts";
import type { Inspection } from "../inspection.ts";
import { descRequest } from "../requests.ts";
import { defineRules, type Flaw } from "../../findings/rule.ts";
import { hasGone } from "./names.ts";

const HIGHEST_SCALE = { space: 8, time: 5 };

export const DESCRIPTOR_RULES = defineRules({
  "desc-missing": {
    severity: "error",
    requires: "Every name must have a descriptor",
    source: "pmLookupDesc(3), pmdaDesc(3)",
    fix: "Add the metric to the metric table, or take its name out of the namespace.",
  },
  "desc-pmid": {
    severity: "error",
    requires: "A descriptor must carry the PMID that was asked for",
    source: "pmLookupDesc(3)",
    fix: "Compare the whole PMID in the lookup, and let pmdaInit stamp the domain.",
  },
  "desc-type": {
    severity: "error",
    requires: "A descriptor's type must be one of PM_TYPE_*",
    source: "pmLookupDesc(3)",
    fix: "Check the order of the fields in the metric table: pmid, type, indom, semantics, units.",
  },
  "desc-semantics": {
    severity: "error",
    requires: "A descriptor's semantics must be counter, instant or discrete",
    source: "pmLookupDesc(3)",
    fix: "Use PM_SEM_COUNTER, PM_SEM_INSTANT or PM_SEM_DISCRETE.",
  },
  "desc-units": {
    severity: "error",
    requires: "A scale must be one of PM_SPACE_* or PM_TIME_*",
    source: "pmLookupDesc(3)",
    fix: "Check the order in PMDA_PMUNITS: three dimensions, then three scales.",
  },
  "desc-counter-type": {
    severity: "error",
    requires: "A counter must be a number",
    source: "pmLookupDesc(3): clients turn counters into rates",
    fix: "Use PM_SEM_INSTANT or PM_SEM_DISCRETE.",
  },
  "desc-idle-units": {
    severity: "warning",
    requires: "Units should mean something",
    source: "pmLookupDesc(3), pmConvScale(3)",
    fix: "Give a string no units, and give each scale its dimension.",
  },
  "desc-foreign-indom": {
    severity: "warning",
    requires: "A metric's instance domain should be the agent's own",
    source: "pmcd sends an instance request to the agent whose domain the instance domain has, which must be there",
    fix:
      "Put the serial number in the metric table and the instance domain in the indom table; pmdaInit adds the domain.",
  },
});

export function descText({ type, indom, semantics, units }: Desc): string {
  return `${typeName(type)}, ${formatIndom(indom)}, ${semanticsName(semantics)}, ${formatUnits(units)}`;
}

export function* flawsInDesc({ pmid, type, indom, semantics, units }: Desc, asked: number): Generator<Flaw> {
  if (pmid !== asked) yield [DESCRIPTOR_RULES["desc-pmid"], `${formatPmid(asked)} gave ${formatPmid(pmid)}`];
  if (type === ValueType.NOT_SUPPORTED) return;
  if (!TYPE_NAMES[type]) yield [DESCRIPTOR_RULES["desc-type"], `it is ${type}`];
  if (!SEMANTICS_NAMES[semantics]) yield [DESCRIPTOR_RULES["desc-semantics"], `they are ${semantics}`];
  if (indom !== NO_INDOM && domainOf(indom) !== domainOf(asked)) {
    yield [
      DESCRIPTOR_RULES["desc-foreign-indom"],
      `it is ${formatIndom(indom)}, in an agent of domain ${domainOf(asked)}`,
    ];
  }
  const dimensions = [["space", units.dimSpace, units.scaleSpace], ["time", units.dimTime, units.scaleTime]] as const;
  for (const [name, power, scale] of dimensions) {
    if (scale > HIGHEST_SCALE[name]) yield [DESCRIPTOR_RULES["desc-units"], `the ${name} scale is ${scale}`];
    else if (scale > 0 && power === 0) {
      yield [DESCRIPTOR_RULES["desc-idle-units"], `there is a ${name} scale (${scale}) but no ${name} dimension`];
    }
  }
  const { extraUnit = 0, extraScale = 0 } = units;
  // Before PCP 7 these bits were padding, which may hold anything.
  if (extraScale > (EXTRA_SCALE_COUNTS[Math.abs(extraUnit)] ?? Infinity)) {
    yield [DESCRIPTOR_RULES["desc-units"], `the units are "${formatUnits(units)}"`];
  }
  if (!TYPE_NAMES[type] || isNumericType(type)) return;
  if (semantics === Semantics.COUNTER) yield [DESCRIPTOR_RULES["desc-counter-type"], `its type is ${typeName(type)}`];
  if (type === ValueType.STRING && (units.dimSpace || units.dimTime || units.dimCount)) {
    yield [DESCRIPTOR_RULES["desc-idle-units"], `a string has the units "${formatUnits(units)}"`];
  }
}

function examineDescriptor(inspection: Inspection, metric: Metric): void {
  const { name, pmid } = metric;
  const request = descRequest(metric);
  const { answer: desc, code } = inspection.askRepeatable(request);
  // A fresh agent that lacks it breaks a rule of order.
  if (isRefusal(code) && !inspection.isCold && !hasGone(inspection, metric)) {
    inspection.known.undescribed.add(pmid);
    const seen = `${formatPmid(pmid)} gave ${refusalText(code)}`;
    inspection.report(DESCRIPTOR_RULES["desc-missing"], name, seen, [request.command]);
  }
  if (!desc) return;
  for (const [rule, seen] of flawsInDesc(desc, pmid)) {
    // Under `debug pdu` the descriptor's own PMID shows.
    const setup = rule === DESCRIPTOR_RULES["desc-pmid"] ? ["debug pdu"] : [];
    inspection.report(rule, name, seen, [...setup, request.command]);
  }
  if (desc.pmid === pmid && !inspection.isCold) inspection.known.described.set(pmid, { ...metric, desc });
}

export function checkDescriptors(inspection: Inspection, metrics: Metric[]): void {
  // A dynamic name may lead to another agent's metric.
  const own = metrics.filter(({ pmid }): boolean => domainOf(pmid) === inspection.known.inventory.domain);
  for (const [metric] of Map.groupBy(own, ({ pmid }): number => pmid).values()) {
    inspection.examine("desc", (): void => examineDescriptor(inspection, metric));
  }
}
