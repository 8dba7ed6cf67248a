// From a scenario to the commands that play it.
import { formatIndom } from "../codec/format.ts";
import type { Profile } from "../codec/pdu.ts";
import { AttributeKey, attributeName } from "../connection/attributes.ts";
import { supplyOf } from "../inputs/damage/damage.ts";
import { feedCommand } from "../inputs/feed.ts";
import { quoteText } from "../language/quoting.ts";
import { type Attribute, WHOLE_PROFILE } from "./requests.ts";
import { isRequest, type Scenario, type Step } from "./scenario.ts";

/** Those that come before the opening of the agent, and those after it. */
export interface Commands {
  before: string[];
  after: string[];
}

export function attributeCommands(attributes: readonly Attribute[]): string[] {
  return attributes.map(([key, value]): string => {
    // Our own process will be gone by then.
    const lasting = key === AttributeKey.PROCESS_ID && value === String(Deno.pid) ? "1" : value;
    return `attr "${attributeName(key)}"${lasting === undefined ? "" : ` ${quoteText(lasting)}`}`;
  });
}

function profileCommands(before: Profile, profile: Profile | undefined): string[] {
  if (!profile || profile === before) return [];
  const { indoms } = profile;
  const dropped = before.indoms.filter((old): boolean => !indoms.some(({ indom }): boolean => indom === old.indom));
  return [
    ...dropped.map(({ indom }): string => `profile ${formatIndom(indom)} all`),
    ...indoms.flatMap(({ indom, exclude, instances }): string[] => [
      `profile ${formatIndom(indom)} ${exclude ? "none" : "all"}`,
      ...instances.map((inst): string => `profile ${formatIndom(indom)} ${exclude ? "add" : "delete"} ${inst >>> 0}`),
    ]),
  ];
}

function commandOf(step: Step): string {
  if (isRequest(step)) return step.command;
  if (step.kind === "feed") return feedCommand(step.input, supplyOf(step.damage));
  if (step.kind === "fail-allocation") return `probe fail ${step.number}`;
  return step.kind === "wait" ? `wait ${step.seconds}` : "reopen";
}

export function commandsOf({ start, attributes, steps }: Scenario): Commands {
  const profiles = new Map<number, Profile>([[0, WHOLE_PROFILE]]);
  const after = attributeCommands(attributes);
  let current = 0;
  for (const step of steps) {
    if (!isRequest(step)) {
      after.push(commandOf(step), ...step.kind === "restart" ? attributeCommands(attributes) : []);
      continue;
    }
    const { client = 0, profile } = step;
    if (client !== current) after.push(`client ${current = client}`);
    if (!profiles.has(client)) after.push(...attributeCommands(step.attributes ?? attributes));
    const old = profiles.get(client) ?? WHOLE_PROFILE;
    after.push(...profileCommands(old, profile));
    profiles.set(client, profile ?? old);
    if (step.kind === "close") {
      after.push(`client ${client} close`);
      profiles.delete(client);
      current = 0;
    }
    after.push(step.command);
  }
  return { before: start.map(commandOf), after };
}
