import type { Connection } from "../connection/connection.ts";
import { ifAvailable } from "../transports/failure.ts";
import type { Call } from "./requests.ts";

/** Returns the answer. Throws an AgentError for a refusal, and an AgentFailure if there is no usable reply. */
export function perform(agent: Connection, call: Call): unknown {
  switch (call.method) {
    case "desc":
    case "name":
      return agent[call.method](call.pmid);
    case "fetch":
    case "fetchRaw":
      return agent[call.method](call.pmids);
    case "instance":
      return agent.instance(call.indom, call.wanted);
    case "text":
    case "label":
      return agent[call.method](call.ident, call.level);
    case "pmid":
    case "children":
    case "traverse":
      return agent[call.method](call.name);
    case "store": {
      const { pmid, type, value } = call;
      const values = agent.fetch([pmid])[0]?.values.map(({ inst }) => ({ inst, type, value }));
      return values?.length ? agent.store([{ pmid, values }]) : undefined;
    }
    case "endClient":
      agent.endClient(agent.client);
      agent.client = 0;
      return void ifAvailable((): unknown => perform(agent, call.next));
  }
}
