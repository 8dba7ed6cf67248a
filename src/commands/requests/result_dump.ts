// The text of a result, straight from its bytes.
import { type DumpMetric, dumpResult, DumpStyle } from "../../codec/dump.ts";
import { formatDesc } from "../../codec/format.ts";
import type { Desc } from "../../codec/pdu.ts";
import type { RawResult } from "../../connection/connection.ts";
import type { Session } from "../../session/session.ts";
import { utcOffset } from "../../system/libc.ts";
import { InstanceNames } from "../shared/instance_names.ts";

/** A descriptor that the user did not ask to see. Under `debug pdu` the C tool shows it all the same. */
export function supportingDesc(pmid: number, { agent, settings, out }: Session): Desc {
  const desc = agent.require().desc(pmid);
  if (settings.isDebugging("pdu")) out.narrate(formatDesc(desc).trimEnd());
  return desc;
}

export interface Fetched extends RawResult {
  /** One for each metric that was asked for, if the settings call for them. */
  descs?: Desc[];
}

/** The values are printed even if the agent fails as it is asked for the names of their instances. */
export function printResult({ bytes, sets, descs }: Fetched, { agent, names, out, reporter, settings }: Session): void {
  const connection = agent.require();
  const instances = settings.isOn("getiname")
    ? new InstanceNames(connection, (error) => reporter.fail(error))
    : undefined;
  const metrics = sets.map(({ pmid, count }, index: number): DumpMetric => {
    const desc = descs?.[index];
    return { names: names.of(pmid), desc, instances: desc && count > 0 ? instances?.listing(desc.indom) : undefined };
  });
  dumpResult(bytes, {
    style: connection.isDso ? DumpStyle.DSO : DumpStyle.DAEMON,
    metrics,
    write: (memory: Uint8Array, start: number, length: number): void => out.bytes(memory, start, length),
    utcOffset,
    missingName: instances && ((indom: number, inst: number): string | undefined => instances.lookUp(indom, inst)),
  });
}
