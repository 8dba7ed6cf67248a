// Freezes an agent's input: its copies then read what one copy has read, whatever the machine does meanwhile.
import { isNumericType, ValueType } from "../codec/constants.ts";
import { bytesToText } from "../codec/text.ts";
import type { Described } from "../harness/agent_model.ts";
import type { LaunchSpec } from "../harness/launch_spec.ts";
import { type Survey, type SurveyOptions, surveyWhole } from "../harness/survey.ts";
import { answersOfTree } from "../inputs/archive/tree.ts";
import { membersFor } from "../inputs/capture.ts";
import { requestLabel } from "../inputs/server/recording.ts";
import { inputOf, type Source } from "../inputs/sources.ts";
import { EntryType } from "../probe/inputs/listing.ts";
import type { SourceText } from "./fields/field.ts";

export interface Frozen {
  /** Its feeds are all that the survey read. */
  spec: LaunchSpec;
  survey: Survey;
  /** Those that hold text, and so can be changed. */
  sources: SourceText[];
  /** The names of those that hold something else. */
  binary: string[];
  /** Those with numbers or strings that can be fetched without harm. */
  metrics: Described[];
}

function isBinary({ content }: Source): boolean {
  return content?.includes(0) ?? false;
}

function textsOf(source: Source): SourceText[] {
  const { content, listing, status, error } = source;
  const input = inputOf(source);
  const name = source.request === undefined ? source.name : `${source.name} ${requestLabel(source.request)}`;
  if (error !== undefined || isBinary(source)) return [];
  if (content) return [{ input, name, text: bytesToText(content), status }];
  const names = [...listing ?? []].map(([entry, type]): string => `${entry}${type === EntryType.FOLDER ? "/" : ""}\n`);
  return listing ? [{ input, name, text: names.join(""), isFolder: true }] : [];
}

/** `survey` is from `surveyWhole`, so that what it read belongs to one moment. */
export function frozenBy(spec: LaunchSpec, survey: Survey): Frozen {
  const read = survey.readings.map(({ source }): Source => source).filter(({ isOwn }): boolean => !isOwn);
  const local = read.filter((source: Source): boolean => !source.server);
  const isUsable = ({ pmid, desc: { type } }: Described): boolean =>
    !survey.broken.has(pmid) && (isNumericType(type) || type === ValueType.STRING);
  return {
    spec: {
      ...spec,
      domain: survey.model.inventory.domain,
      feeds: [...spec.feeds, ...answersOfTree(membersFor(local), "/"), ...survey.networkFeeds],
    },
    survey,
    sources: read.flatMap(textsOf).filter(({ text }): boolean => text !== ""),
    binary: read.filter(isBinary).map(({ name }): string => name),
    metrics: [...survey.model.described.values()].filter(isUsable),
  };
}

/** Throws an InputError if the probe cannot enter the agent. */
export function freeze(spec: LaunchSpec, options: SurveyOptions): Frozen {
  return frozenBy(spec, surveyWhole(spec, options));
}
