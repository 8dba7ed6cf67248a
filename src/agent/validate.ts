// What `defineAgent` refuses in a definition. Each check throws a Mistake.
import { EXTRA_SCALE_COUNTS, Semantics, ValueType } from "../codec/constants.ts";
import { UNIT_RANGES } from "../codec/descs.ts";
import { MAX_CLUSTER, MAX_DOMAIN, MAX_ITEM, MAX_SERIAL } from "../codec/identifiers.ts";
import { checkSpelling, eachItem, integer, Mistake, outOfRange, string, within, wrongType } from "../codec/mistakes.ts";
import type { Units } from "../codec/pdu.ts";
import type { AgentDefinition, Documented, IndomDefinition, MetricDefinition } from "./definition.ts";
import { labelsOf } from "./labels.ts";

const METRIC_NAME = /^[A-Za-z]\w*(\.[A-Za-z]\w*)*$/;
const DEFAULTED_FIELDS = ["cluster", "semantics", "units", "indom"];

/** The wire has room for more scales and extra units than have a meaning. */
const MEANINGFUL_UNITS: typeof UNIT_RANGES = {
  ...UNIT_RANGES,
  scaleSpace: [0, 8],
  scaleTime: [0, 5],
  extraUnit: [-4, 4],
};

function isGiven<Content>(value: Content): value is NonNullable<Content> {
  return value !== undefined && value !== null;
}

function checkFunction(value: unknown, field: string): void {
  if (typeof value !== "function") throw wrongType(field, value, "a function");
}

function checkMember(value: unknown, field: string, members: Record<string, number>, family: string): void {
  if (Object.values(members).includes(value as number)) return;
  throw (typeof value === "number" ? outOfRange : wrongType)(field, value, `one of ${family}`);
}

function checkUnits(units: Partial<Units>): void {
  for (const [name, value] of Object.entries(units)) {
    if (!Object.hasOwn(MEANINGFUL_UNITS, name)) {
      throw new Mistake(TypeError, name, `is none of ${Object.keys(MEANINGFUL_UNITS).join(", ")}`);
    }
    integer(value ?? 0, name, ...MEANINGFUL_UNITS[name as keyof Units]);
  }
  if (units.extraUnit) integer(units.extraScale, "extraScale", 1, EXTRA_SCALE_COUNTS[Math.abs(units.extraUnit)]);
  else if (units.extraScale) throw new Mistake(RangeError, "extraScale", "needs an extraUnit");
}

function checkDocumented({ help, longHelp, labels }: Documented): void {
  if (isGiven(help)) string(help, "help");
  if (isGiven(longHelp)) string(longHelp, "longHelp");
  if (labels) labelsOf(labels, 0);
}

function checkIndom(indom: IndomDefinition): void {
  integer(indom.serial, "serial", 0, MAX_SERIAL);
  checkFunction(indom.instances, "instances");
  checkDocumented(indom);
}

function checkMetric(metric: MetricDefinition): void {
  checkSpelling(metric, DEFAULTED_FIELDS);
  if (!METRIC_NAME.test(string(metric.name, "name"))) throw outOfRange("name", metric.name, "a metric name");
  integer(metric.cluster ?? 0, "cluster", 0, MAX_CLUSTER);
  integer(metric.item, "item", 0, MAX_ITEM);
  checkMember(metric.type, "type", ValueType, "ValueType");
  checkMember(metric.semantics ?? Semantics.INSTANT, "semantics", Semantics, "Semantics");
  if (isGiven(metric.units)) within(metric.units, "units", checkUnits);
  if (isGiven(metric.indom)) within(metric.indom, "indom", checkIndom);
  checkFunction(metric.value, "value");
  if (metric.store) checkFunction(metric.store, "store");
  checkDocumented(metric);
}

/** The names and numbers that earlier metrics have taken. */
class Claims {
  readonly #leaves = new Set<string>();
  /** Each name that has metrics below it, and one of those. */
  readonly #branches = new Map<string, string>();
  readonly #numbers = new Map<string, string>();
  readonly #indoms = new Map<number, IndomDefinition>();

  #claimName(name: string): void {
    const clash = (problem: string): Mistake => new Mistake(RangeError, "name", `is ${name}, ${problem}`);
    if (this.#leaves.has(name)) throw clash("which is defined twice");
    if (this.#branches.has(name)) throw clash(`which has the metric ${this.#branches.get(name)} below it`);
    for (let dot = name.indexOf("."); dot >= 0; dot = name.indexOf(".", dot + 1)) {
      const branch = name.slice(0, dot);
      if (this.#leaves.has(branch)) throw clash(`which is below the metric ${branch}`);
      this.#branches.set(branch, name);
    }
    this.#leaves.add(name);
  }

  claim({ name, cluster, item, indom }: MetricDefinition): void {
    this.#claimName(name);
    const number = `${cluster ?? 0}.${item}`;
    if (this.#numbers.has(number)) {
      throw new Mistake(RangeError, "item", `gives ${name} the cluster and item of ${this.#numbers.get(number)}`);
    }
    this.#numbers.set(number, name);
    if (!indom) return;
    if ((this.#indoms.get(indom.serial) ?? indom) !== indom) {
      throw new Mistake(RangeError, "indom", `is a second instance domain with the serial ${indom.serial}`);
    }
    this.#indoms.set(indom.serial, indom);
  }
}

export function checkDefinition(definition: AgentDefinition): void {
  integer(definition.domain, "domain", 0, MAX_DOMAIN);
  if (definition.labels) labelsOf(definition.labels, 0);
  if (isGiven(definition.refresh)) checkFunction(definition.refresh, "refresh");
  const claims = new Claims();
  eachItem(definition.metrics, "metrics", (metric: MetricDefinition, index: number): void => {
    within(metric, index, (): void => {
      checkMetric(metric);
      claims.claim(metric);
    });
  });
}
