import { formatDesc, formatPmid } from "../../codec/format.ts";
import type { Desc } from "../../codec/pdu.ts";
import type { Session } from "../../session/session.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";
import { metricOperand } from "../shared/operands.ts";
import { descRecord, metricRecord } from "../shared/records.ts";
import { supportingDesc } from "./result_dump.ts";

interface Described {
  /** The one that was asked for. */
  pmid: number;
  desc: Desc;
}

function warnOfOtherPmid({ pmid, desc }: Described, { audience, reporter }: Session): void {
  if (desc.pmid !== pmid && audience.isOutspoken) reporter.warn(`The descriptor has the PMID ${formatPmid(desc.pmid)}`);
}

export const DESC_COMMAND: Command = defineCommand({
  name: "desc",
  summary: "Show a metric's type, instance domain, semantics and units",
  usage: ["desc metric"],
  help: ["Shows a metric's descriptor: its type, instance domain, semantics and units."],
  examples: ["desc simple.color"],
  completion: ["<metric>"],
  isRequest: true,
  read: metricOperand,
  run(pmid, session): Described {
    const agent = session.agent.require();
    session.out.narrate(`PMID: ${formatPmid(pmid)}`);
    return { pmid, desc: agent.isDso ? supportingDesc(pmid, session) : agent.desc(pmid) };
  },
  plain(result, session): void {
    session.out.write(formatDesc(result.desc));
    warnOfOtherPmid(result, session);
  },
  json(result, session): Fields {
    warnOfOtherPmid(result, session);
    return { ...metricRecord(result.pmid, session), ...descRecord(result.desc) };
  },
});
