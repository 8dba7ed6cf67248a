// Requests that spare our memory: a reply with a value for each of a great many instances takes gigabytes to judge.
import { NO_INDOM } from "../codec/constants.ts";
import type { Profile } from "../codec/pdu.ts";
import { type AgentModel, LARGE_DOMAIN } from "../harness/agent_model.ts";
import { fetchRequest, type Named, type Request, WHOLE_PROFILE } from "../harness/requests.ts";
import { sampleOf } from "../system/lists.ts";

/** An agent may ignore the profile, so a fetch also has only so many metrics of large domains. */
const MOST_LARGE_METRICS = 2;

export function isLargeDomain({ listings }: AgentModel, indom: number): boolean {
  return (listings.get(indom)?.count ?? 0) > LARGE_DOMAIN;
}

export function isSmallDomain(model: AgentModel, indom: number): boolean {
  return model.listings.has(indom) && !isLargeDomain(model, indom);
}

/** Where `profile` wants nearly all of a large domain, this wants its first few instances. */
export function sparingProfile(model: AgentModel, profile: Profile = WHOLE_PROFILE): Profile {
  const isNarrow = (indom: number): boolean => profile.indoms.some((entry) => entry.indom === indom && entry.exclude);
  const large = [...model.listings].filter(([indom]): boolean => isLargeDomain(model, indom) && !isNarrow(indom));
  if (large.length === 0) return profile;
  const narrowed = large.map(([indom, { instances }]) => ({
    indom,
    exclude: true,
    instances: instances.map(({ inst }) => inst),
  }));
  const others = profile.indoms.filter(({ indom }): boolean => !narrowed.some((entry) => entry.indom === indom));
  return { exclude: false, indoms: [...others, ...narrowed] };
}

export function sparingFetch(model: AgentModel, metrics: Named[], profile?: Profile): Request {
  const isLarge = ({ pmid }: Named): boolean => isLargeDomain(model, model.described.get(pmid)?.desc.indom ?? NO_INDOM);
  const large = metrics.filter(isLarge);
  if (large.length === 0) return fetchRequest(metrics, profile);
  const small = metrics.filter((metric: Named): boolean => !isLarge(metric));
  return fetchRequest([...small, ...sampleOf(large, MOST_LARGE_METRICS)], sparingProfile(model, profile));
}
