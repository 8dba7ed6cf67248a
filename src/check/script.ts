// From requests to the commands that send them again.
import { formatIndom } from "../codec/format.ts";
import type { Profile } from "../codec/pdu.ts";
import { AttributeKey, attributeName } from "../connection/attributes.ts";
import { quoteText } from "../language/quoting.ts";
import { type Attribute, type Request, WHOLE_PROFILE } from "./requests.ts";

export function attributeCommands(attributes: readonly Attribute[]): string[] {
  return attributes.map(([key, value]): string => {
    // Our own process will be gone by then.
    const lasting = key === AttributeKey.PROCESS_ID && value === String(Deno.pid) ? "1" : value;
    return `attr "${attributeName(key)}"${lasting === undefined ? "" : ` ${quoteText(lasting)}`}`;
  });
}

function profileCommands(before: Profile, { indoms }: Profile): string[] {
  const dropped = before.indoms.filter((old): boolean => !indoms.some(({ indom }): boolean => indom === old.indom));
  return [
    ...dropped.map(({ indom }): string => `profile ${formatIndom(indom)} all`),
    ...indoms.flatMap(({ indom, exclude, instances }): string[] => [
      `profile ${formatIndom(indom)} ${exclude ? "none" : "all"}`,
      ...instances.map((inst): string => `profile ${formatIndom(indom)} ${exclude ? "add" : "delete"} ${inst >>> 0}`),
    ]),
  ];
}

/** `attributes` are those of a client that names none of its own. Client 0 is taken to have sent them already. */
export function commandsFor(requests: readonly Request[], attributes: readonly Attribute[] = []): string[] {
  const profiles = new Map<number, Profile>([[0, WHOLE_PROFILE]]);
  const commands: string[] = [];
  let current = 0;
  for (const request of requests) {
    const { client = 0, profile, prelude = [], command } = request;
    if (client !== current) commands.push(`client ${current = client}`);
    if (!profiles.has(client)) commands.push(...attributeCommands(request.attributes ?? attributes));
    const before = profiles.get(client) ?? WHOLE_PROFILE;
    if (profile && profile !== before) commands.push(...profileCommands(before, profile));
    profiles.set(client, profile ?? before);
    commands.push(...prelude, command);
    if (request.kind !== "close") continue;
    profiles.delete(client);
    current = 0;
  }
  return commands;
}
