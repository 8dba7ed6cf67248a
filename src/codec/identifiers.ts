// The fields packed into metric and instance domain identifiers.
import { shown } from "./mistakes.ts";

export const MAX_DOMAIN = 511;
export const MAX_CLUSTER = 4095;
export const MAX_ITEM = 1023;
export const MAX_SERIAL = 4194303;
/** A PMID in this domain stands for a dynamic subtree, and its cluster is the agent's domain. */
const DYNAMIC_DOMAIN = 511;

function checked(field: string, value: number, highest: number): number {
  if (Number.isInteger(value) && value >= 0 && value <= highest) return value;
  if (typeof value !== "number") throw new TypeError(`${field} is ${shown(value)}, not a number`);
  throw new RangeError(`${field} ${value} is out of range (0 to ${highest})`);
}

export function makePmid(domain: number, cluster: number, item: number): number {
  return checked("Domain", domain, MAX_DOMAIN) << 22 | checked("Cluster", cluster, MAX_CLUSTER) << 10 |
    checked("Item", item, MAX_ITEM);
}

export function makeIndom(domain: number, serial: number): number {
  return checked("Domain", domain, MAX_DOMAIN) << 22 | checked("Serial", serial, MAX_SERIAL);
}

export function makeDynamicRoot(domain: number): number {
  return makePmid(DYNAMIC_DOMAIN, domain, 0);
}

/** The PMID that libpcp gives its derived metric number `index`, from 0. They skip item 0, a dynamic subtree's. */
export function makeDerivedPmid(index: number): number {
  return makePmid(DYNAMIC_DOMAIN, Math.floor(index / MAX_ITEM), index % MAX_ITEM + 1);
}

/** Of a PMID or an instance domain. */
export function domainOf(identifier: number): number {
  return identifier >>> 22 & MAX_DOMAIN;
}

export function clusterOf(pmid: number): number {
  return pmid >>> 10 & MAX_CLUSTER;
}

export function isDynamicRoot(pmid: number): boolean {
  return domainOf(pmid) === DYNAMIC_DOMAIN && (pmid & MAX_ITEM) === 0;
}

export function isDerived(pmid: number): boolean {
  return domainOf(pmid) === DYNAMIC_DOMAIN && !isDynamicRoot(pmid);
}

/** The domain of the agent that serves a namespace entry. */
export function owningDomain(pmid: number): number {
  return isDynamicRoot(pmid) ? clusterOf(pmid) : domainOf(pmid);
}

/** Whether a metric name is at or below another; "" is the root. */
export function isWithin(name: string, subtree: string): boolean {
  return subtree === "" || name === subtree || name.startsWith(`${subtree}.`);
}
