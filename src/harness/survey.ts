// Finds out what an agent offers, what it reads, and for which metrics.
import type { LaunchSpec } from "./launch_spec.ts";
import type { Reading } from "./reading.ts";
import type { Survey, SurveyOptions } from "./survey_result.ts";
import { Surveyor } from "./surveyor.ts";

export type { Reading, Survey, SurveyOptions };

/** Fetches one metric at a time. `isThorough` also finds every reader of what is read only once. */
export function surveyEach(spec: LaunchSpec, options: SurveyOptions, isThorough: boolean): Survey {
  using surveyor = new Surveyor(spec, options);
  surveyor.takeInventory();
  surveyor.fetchEach();
  if (isThorough) surveyor.findOtherReaders();
  surveyor.listInstances();
  surveyor.awaitTimers();
  return surveyor.finish(true);
}

/** Fetches them all at once, so that what is read belongs to one moment. */
export function surveyWhole(spec: LaunchSpec, options: SurveyOptions): Survey {
  using surveyor = new Surveyor(spec, options);
  surveyor.takeInventory();
  surveyor.listInstances();
  surveyor.fetchTogether();
  surveyor.awaitTimers();
  return surveyor.finish(false);
}
