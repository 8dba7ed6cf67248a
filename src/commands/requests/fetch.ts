import { decode } from "../../codec/codec.ts";
import { formatPmid } from "../../codec/format.ts";
import type { Desc, Pdu, ValueSet } from "../../codec/pdu.ts";
import { type StateChangeName, stateChangesIn } from "../../connection/state_changes.ts";
import type { Arguments } from "../../language/arguments.ts";
import type { Session } from "../../session/session.ts";
import { ifAvailable } from "../../transports/failure.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";
import { hintAtPermission } from "../shared/hints.ts";
import { InstanceNames } from "../shared/instance_names.ts";
import { metricOperand } from "../shared/operands.ts";
import { valueSetRecord } from "../shared/records.ts";
import { type Fetched, printResult, supportingDesc } from "./result_dump.ts";

const MEANINGS: Record<StateChangeName, string> = { PMCD_LABEL_CHANGE: "labels", PMCD_NAMES_CHANGE: "names" };

interface FetchResult extends Fetched {
  pmids: number[];
}

function readMetrics(args: Arguments, session: Session): number[] {
  const pmids = [metricOperand(args, session)];
  while (!args.atEnd()) {
    args.comma();
    pmids.push(metricOperand(args, session));
  }
  return pmids;
}

function fetch(pmids: number[], session: Session): FetchResult {
  const { agent, out, settings } = session;
  let heading = "PMID(s):";
  for (const pmid of pmids) heading += ` ${formatPmid(pmid)}`;
  out.narrate(heading);
  const wantsDescs = settings.isOn("getdesc") || settings.isOn("getiname");
  const descs = wantsDescs ? pmids.map((pmid: number): Desc => supportingDesc(pmid, session)) : undefined;
  agent.sendProfile();
  const { bytes, sets } = agent.require().fetchRaw(pmids);
  return { pmids, descs, bytes, sets };
}

function printWithChanges(result: FetchResult, session: Session): void {
  printResult(result, session);
  for (const { count } of result.sets) hintAtPermission(count, session);
  for (const change of stateChangesIn(result.bytes)) {
    session.out.line(`The agent says that its ${MEANINGS[change]} have changed (${change})`, "yellow");
  }
}

function fetchRecord({ pmids, bytes, descs }: FetchResult, session: Session): Fields {
  const agent = session.agent.require();
  // The wire does not say whether a 32-bit value is signed, and JSON cannot show both readings.
  const known = descs ?? pmids.map((pmid: number): Desc | undefined => ifAvailable(() => agent.desc(pmid)));
  const names = session.settings.isOn("getiname") ? new InstanceNames(agent) : undefined;
  const { sets } = decode(bytes) as Pdu<"result">;
  const changes = stateChangesIn(bytes);
  return {
    metrics: sets.map((set: ValueSet, index: number): Fields => valueSetRecord(set, known[index], names, session)),
    stateChanges: changes.length > 0 ? changes : undefined,
  };
}

export const FETCH_COMMAND: Command = defineCommand({
  name: "fetch",
  summary: "Fetch the values of metrics",
  usage: ["fetch metric [ metric ... ]"],
  help: [
    "Fetches the metrics in one request, within the profile, and prints the result. Without `getdesc`, the type of " +
    "a 32-bit value is unknown, and it shows as an integer, a float and in hex.",
    "A metric is a name, domain.cluster.item, cluster.item or one number. Commas may separate metrics.",
  ],
  examples: ["fetch simple.numfetch 253.0.1"],
  completion: ["<metric> ..."],
  isRequest: true,
  read: readMetrics,
  run: fetch,
  plain: printResult,
  terminal: printWithChanges,
  json: fetchRecord,
});
