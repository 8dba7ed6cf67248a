// From files, mappings or children that have piled up to the request that leaves them.
import { frameText } from "../../diagnosis/symbols.ts";
import { checkCommand, requestText } from "../blame.ts";
import { inPlace, originKey } from "../incidents/incident.ts";
import type { Inspection } from "../inspection.ts";
import type { Described } from "../knowledge.ts";
import { fetchRequest, type Request } from "../requests.ts";
import { LEAK_RULES, rounded } from "../rules/leaks.ts";
import { smallestFailing } from "../shrinking.ts";
import { type Holding, holdsMore, lastingHolding, type Pace } from "./holdings.ts";

function singlesOf({ known }: Inspection, { kind, pmids = [] }: Request): Request[] {
  const metrics = kind === "fetch" ? pmids.flatMap((pmid) => known.described.get(pmid) ?? []) : [];
  return metrics.map((metric: Described): Request => fetchRequest([metric]));
}

/** Returns whether a request was found guilty, and is avoided from now on. */
export function investigateHolding(
  inspection: Inspection,
  holding: Holding,
  requests: Request[],
  pace: Pace,
): boolean {
  const rule = LEAK_RULES[holding.rule];
  const leaks = (some: Request[]): boolean => holdsMore(inspection, holding, some, pace);
  if (!leaks(requests)) return false;
  let guilty = smallestFailing(requests, leaks, true);
  const singles = guilty.length === 1 ? singlesOf(inspection, guilty[0]) : [];
  if (singles.length > 1 && leaks(singles)) guilty = smallestFailing(singles, leaks, true);
  const leak = lastingHolding(inspection, holding, guilty, pace);
  if (!leak) return false;
  const [{ kind, subject: first }] = guilty;
  const request = kind.split(" ")[0];
  const subject = guilty.length === 1 ? first : `${request} requests`;
  const each = guilty.length === 1 ? requestText(guilty[0]) : "round of requests";
  const origin = leak.stack.length > 0 ? `, opened${inPlace(leak.stack)}` : "";
  const breach = {
    rule,
    subject,
    seen: `each ${each} left ${rounded(leak.perRound)} ${leak.words}${origin}`,
    commands: [checkCommand(inspection, rule, subject)],
    request,
    // A stream that stays open keeps a block too.
    cause: `leak ${originKey(leak.stack) || leak.words}`,
    allocated: leak.stack.map(frameText),
  };
  const { findings } = inspection.inquiry;
  if (!(guilty[0].isForUnknown && findings.knowsCauseOf(breach))) findings.add(breach);
  for (const each of guilty) inspection.inquiry.avoid(each);
  return true;
}
