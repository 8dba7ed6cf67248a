// Metric and instance domain identifiers in dotted form.
import { put } from "../buffers";
import { putUnsigned } from "./integers";

const DYNAMIC_DOMAIN = 511;

export function putPmid(pmid: i32): void {
  if (pmid == -1) return put("PM_ID_NULL");
  const domain = (pmid >> 22) & 0x1ff;
  const cluster = (pmid >> 10) & 0xfff;
  const item = pmid & 0x3ff;
  if (domain == DYNAMIC_DOMAIN && item == 0) {
    putUnsigned(cluster);
    return put(".*.*");
  }
  putUnsigned(domain);
  put(".");
  putUnsigned(cluster);
  put(".");
  putUnsigned(item);
}

export function putIndom(indom: i32): void {
  if (indom == -1) return put("PM_INDOM_NULL");
  putUnsigned((indom >> 22) & 0x1ff);
  put(".");
  putUnsigned(indom & 0x3fffff);
}
