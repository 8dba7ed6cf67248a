import { decode } from "../codec/codec.ts";
import { NO_INDOM } from "../codec/constants.ts";
import { type DumpMetric, dumpResult, DumpStyle } from "../codec/dump.ts";
import { formatDesc, formatPmid } from "../codec/format.ts";
import type { Desc, Pdu } from "../codec/pdu.ts";
import type { Connection, RawResult } from "../connection/connection.ts";
import { AgentFailure } from "../connection/failure.ts";
import { utcOffset } from "../system/libc.ts";
import type { Command, Result } from "./command.ts";
import { metricOperand } from "./operands.ts";
import { ifAvailable, instanceNamer, valueSetRecord } from "./records.ts";
import type { Session } from "./session.ts";

const NO_LISTING = new Uint8Array(0);

/** A descriptor that the user did not ask to see. Under `debug pdu` the C tool shows it all the same. */
export function supportingDesc(pmid: number, session: Session): Desc {
  const desc = session.agent().desc(pmid);
  if (session.supervisor.debugOptions.includes("pdu")) session.out.write(formatDesc(desc));
  return desc;
}

/** Asks the agent for the names that a dump needs. The values are printed even if the agent fails meanwhile. */
class InstanceNames {
  readonly #listings = new Map<number, Uint8Array>();
  #hasAgentFailed = false;

  constructor(private readonly session: Session) {}

  #attempt<Answer>(question: (agent: Connection) => Answer): Answer | undefined {
    try {
      return this.#hasAgentFailed ? undefined : question(this.session.agent());
    } catch (error) {
      this.#hasAgentFailed = error instanceof AgentFailure;
      this.session.fail(error);
    }
  }

  listing(indom: number): Uint8Array {
    if (indom !== NO_INDOM && !this.#listings.has(indom)) {
      this.#listings.set(indom, this.#attempt((agent) => ifAvailable(() => agent.instancesRaw(indom))) ?? NO_LISTING);
    }
    return this.#listings.get(indom) ?? NO_LISTING;
  }

  single(indom: number, inst: number): string | undefined {
    return this.#attempt((agent) => agent.instance(indom, inst))?.[0]?.name;
  }
}

export function printResult({ bytes, sets }: RawResult, descs: Desc[] | undefined, session: Session): void {
  const { out } = session, names = session.switches.getiname ? new InstanceNames(session) : undefined;
  const metrics = sets.map(({ pmid, count }, index: number): DumpMetric => {
    const desc = descs?.[index];
    return {
      names: session.namesOf(pmid),
      desc,
      instances: desc && count > 0 ? names?.listing(desc.indom) : undefined,
    };
  });
  dumpResult(bytes, {
    style: session.agent().isDso ? DumpStyle.DSO : DumpStyle.DAEMON,
    metrics,
    write: (memory: Uint8Array, start: number, length: number): void => out.bytes(memory, start, length),
    utcOffset,
    missingName: names && ((indom: number, inst: number): string | undefined => names.single(indom, inst)),
  });
}

function resultRecord({ bytes }: RawResult, descs: (Desc | undefined)[], session: Session): Result {
  const namers = new Map<number, ReturnType<typeof instanceNamer>>();
  const namerOf = (desc: Desc | undefined): ReturnType<typeof instanceNamer> | undefined => {
    if (!desc || !session.switches.getiname) return undefined;
    return namers.get(desc.indom) ?? namers.set(desc.indom, instanceNamer(session.agent(), desc.indom)).get(desc.indom);
  };
  const { sets } = decode(bytes) as Pdu<"result">;
  return {
    metrics: sets.map((set, index): Result => valueSetRecord(set, descs[index], namerOf(descs[index]), session)),
  };
}

function fetch(pmids: number[], agent: Connection, session: Session): Result {
  const { out, switches } = session;
  let heading = "PMID(s):";
  for (const pmid of pmids) heading += ` ${formatPmid(pmid)}`;
  out.line(heading);
  const descs = switches.getdesc || switches.getiname ? pmids.map((pmid) => supportingDesc(pmid, session)) : undefined;
  session.sendProfile();
  const result = agent.fetchRaw(pmids);
  // The wire does not say whether a 32-bit value is signed, and JSON cannot show both readings.
  if (out.isJson) {
    return resultRecord(
      result,
      descs ?? pmids.map((pmid) => ifAvailable(() => agent.desc(pmid))),
      session,
    );
  }
  printResult(result, descs, session);
  return {};
}

export const FETCH_COMMAND: Command = {
  name: "fetch",
  usage: ["fetch metric [ metric ... ]"],
  help: [
    "Fetches the metrics in one request, within the profile, and prints the result. Without `getdesc`, the type of " +
    "a 32-bit value is unknown, and it shows as an integer, a float and in hex.",
    "A metric is a name, domain.cluster.item, cluster.item or one number. Commas may separate metrics.",
  ],
  examples: ["fetch simple.numfetch 253.0.1"],
  completion: ["<metric> ..."],
  run(args, session): Result {
    const pmids = [metricOperand(args, session)];
    while (!args.atEnd()) {
      args.comma();
      pmids.push(metricOperand(args, session));
    }
    args.end();
    return session.timed((agent: Connection): Result => fetch(pmids, agent, session));
  },
};
