// What pmcd tells an agent about a client.

/** Each attribute's spellings, from number 1 up. The first is the one that is shown. */
export const ATTRIBUTES: readonly string[][] = (
  "protocol secure compress userauth,authorise,authorize username,user authname password,pass method,authmeth realm " +
  "unixsock,unix userid,uid groupid,gid local processid,pid container exclusive"
).split(" ").map((spellings: string): string[] => spellings.split(","));

export function attributeName(key: number): string {
  return ATTRIBUTES[key - 1][0];
}
