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

export const AttributeKey = { USER_NAME: 5, USER_ID: 11, GROUP_ID: 12, PROCESS_ID: 14, CONTAINER: 15 } as const;

export function wantsAttributes({ flags = 0 }: Pick<AgentInfo, "flags">): boolean {
  return (flags & (AgentFlag.AUTHORISE | AgentFlag.CONTAINER)) !== 0;
}

/** What pmcd sends first of a client on this machine, in its order: nothing, unless the agent has asked. */
export function pmcdAttributes(info: Pick<AgentInfo, "flags">): [number, string][] {
  if (!wantsAttributes(info)) return [];
  const { USER_ID, GROUP_ID, PROCESS_ID } = AttributeKey;
  return [[PROCESS_ID, String(Deno.pid)], [GROUP_ID, String(Deno.gid())], [USER_ID, String(Deno.uid())]];
}
