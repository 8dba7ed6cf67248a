import {
  isNumericType,
  NO_INDOM,
  Semantics,
  SEMANTICS_NAMES,
  TYPE_NAMES,
  typeName,
  ValueType,
} from "../../codec/constants.ts";
import { formatIndom, formatPmid, formatUnits } from "../../codec/format.ts";
import { domainOf } from "../../codec/identifiers.ts";
import type { Desc } from "../../codec/pdu.ts";
import { type Described, type Inspection, operandOf, refusalText } from "../inspection.ts";
import { isExcuse } from "../prober.ts";
import { defineRules, type Rule } from "../rule.ts";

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
    severity: "error",
    requires: "A metric's instance domain must be the agent's own",
    source: "pmcd sends an instance request to the agent whose domain the instance domain has",
    fix:
      "Put the serial number in the metric table and the instance domain in the indom table; pmdaInit adds the domain.",
  },
});

function* flawsIn({ pmid, type, indom, semantics, units }: Desc, asked: number): Generator<[Rule, string]> {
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
  if (!TYPE_NAMES[type] || isNumericType(type)) return;
  if (semantics === Semantics.COUNTER) yield [DESCRIPTOR_RULES["desc-counter-type"], `its type is ${typeName(type)}`];
  if (type === ValueType.STRING && (units.dimSpace || units.dimTime || units.dimCount)) {
    yield [DESCRIPTOR_RULES["desc-idle-units"], `a string has the units "${formatUnits(units)}"`];
  }
}

export function checkDescriptors(inspection: Inspection): void {
  const { metrics, domain } = inspection.inventory;
  const seen = new Set<number>();
  for (const metric of metrics) {
    const { name: subject, pmid } = metric;
    const command = `desc ${operandOf(metric)}`;
    // A dynamic name may lead to another agent's metric.
    if (seen.has(pmid) || domainOf(pmid) !== domain) continue;
    seen.add(pmid);
    const { answer: desc, code } = inspection.ask({ subject, command }, (agent) => agent.desc(pmid));
    if (code !== undefined && !isExcuse(code)) {
      inspection.report(DESCRIPTOR_RULES["desc-missing"], subject, `${formatPmid(pmid)} gave ${refusalText(code)}`, [
        command,
      ]);
    }
    if (!desc) continue;
    for (const [rule, seen] of flawsIn(desc, pmid)) {
      // Under `debug pdu` the descriptor's own PMID shows.
      inspection.report(
        rule,
        subject,
        seen,
        rule === DESCRIPTOR_RULES["desc-pmid"] ? ["debug pdu", command] : [command],
      );
    }
    if (desc.pmid === pmid) inspection.described.push({ ...metric, desc });
  }
}

/** The agent's own instance domains, each with its metrics. */
export function ownIndoms({ described, inventory }: Inspection): Map<number, Described[]> {
  const isOwn = ({ desc: { indom, type } }: Described): boolean =>
    indom !== NO_INDOM && type !== ValueType.NOT_SUPPORTED && domainOf(indom) === inventory.domain;
  return Map.groupBy(described.filter(isOwn), ({ desc }): number => desc.indom);
}
