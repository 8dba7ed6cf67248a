// What pmcd tells an agent about a client.
import { AgentFlag, type AgentInfo } from "../transports/transport.ts";

/** Each attribute's spellings, from number 1 up. The first is the one that is shown. */
export const ATTRIBUTES: readonly string[][] = (
  "protocol secure compress userauth,authorise,authorize username,user authname password,pass method,authmeth realm " +
  "unixsock,unix userid,uid groupid,gid local processid,pid container exclusive"
).split(" ").map((spellings: string): string[] => spellings.split(","));

export function attributeName(key: number): string {
  return ATTRIBUTES[key - 1][0];
}

export const AttributeKey = { USER_ID: 11, GROUP_ID: 12, PROCESS_ID: 14, CONTAINER: 15 } as const;

/** What pmcd sends first of a client on this machine: nothing, unless the agent has asked. */
export function pmcdAttributes({ flags = 0 }: AgentInfo): [number, string][] {
  if ((flags & (AgentFlag.AUTHORISE | AgentFlag.CONTAINER)) === 0) return [];
  const { USER_ID, GROUP_ID, PROCESS_ID } = AttributeKey;
  return [[USER_ID, String(Deno.uid())], [GROUP_ID, String(Deno.gid())], [PROCESS_ID, String(Deno.pid)]];
}
