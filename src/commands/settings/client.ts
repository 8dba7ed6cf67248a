import { formatIndom } from "../../codec/format.ts";
import type { IndomProfile, Profile } from "../../codec/pdu.ts";
import { attributeName } from "../../connection/attributes.ts";
import { type Client, MAX_CLIENT } from "../../connection/clients.ts";
import type { Arguments } from "../../language/arguments.ts";
import { inRange } from "../../language/operands.ts";
import { tableLines } from "../../output/charts.ts";
import { quote } from "../../output/escape.ts";
import { CommandError } from "../../session/errors.ts";
import type { Session } from "../../session/session.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";
import { profileRecord } from "../shared/records.ts";

interface ClientChange {
  number: number;
  isClosing: boolean;
}

interface ClientListing {
  current: number;
  clients: Readonly<Client>[];
  /** Whether the user asked to see them. */
  isWanted: boolean;
}

function readClient(args: Arguments): ClientChange | undefined {
  if (args.atEnd()) return undefined;
  const number = inRange(args, "Client", Number(args.require("number")), 0, MAX_CLIENT);
  return { number, isClosing: args.keyword("close") !== undefined };
}

function changeClient(change: ClientChange | undefined, { agent }: Session): ClientListing {
  agent.require();
  if (change?.isClosing) {
    if (!agent.clients.has(change.number)) {
      throw new CommandError(`Error: there is no client ${change.number}`, "stderr");
    }
    agent.endClient(change.number);
  } else if (change) agent.chooseClient(change.number);
  return { current: agent.clients.current.number, clients: agent.clients.all, isWanted: change === undefined };
}

function profileSummary({ exclude, indoms }: Profile): string {
  const entries = indoms.map(({ indom, exclude, instances }: IndomProfile): string => {
    const whole = exclude ? "none" : "all";
    return `${formatIndom(indom)}: ${
      instances.length === 0 ? whole : `${exclude ? "only" : "all but"} ${instances.join(" ")}`
    }`;
  });
  if (entries.length > 0 && !exclude) return entries.join(", ");
  return [...entries, exclude ? "no other instance" : "every instance"].join(", ");
}

function printClients({ current, clients, isWanted }: ClientListing, { out }: Session): void {
  if (!isWanted) return;
  const rows = clients.map(({ number, profile, attributes }): string[] => [
    `${number === current ? "*" : " "} client ${number}`,
    profileSummary(profile),
    [...attributes].map(([key, value]): string => `${attributeName(key)}=${quote(value ?? "")}`).join(" "),
  ]);
  for (const line of tableLines(rows, "lll")) out.line(line);
}

function clientRecord({ number, profile, attributes }: Readonly<Client>): Fields {
  const named = [...attributes].map(([key, value]) => [attributeName(key), value ?? null]);
  return { client: number, profile: profileRecord(profile), attributes: Object.fromEntries(named) };
}

export const CLIENT_COMMAND: Command = defineCommand({
  name: "client",
  summary: "Speak as another of pmcd's clients, or list them",
  isAdded: true,
  usage: ["client [ number [ close ] ]"],
  standsAlone: true,
  help: [
    "Makes later requests come from another of pmcd's clients, or lists the clients. Each has its own profile and " +
    "attributes, and the profile is sent again when the client changes. An agent is opened with client 0 alone.",
    `\`close\` tells the agent that the client has left, as pmcd does, and its number (0 to ${MAX_CLIENT}) may then be ` +
    "used again. After the current client has closed, requests come from client 0.",
  ],
  examples: ["client 1", "client 1 close"],
  read: readClient,
  run: changeClient,
  plain: printClients,
  json: ({ current, clients }): Fields => ({ client: current, clients: clients.map(clientRecord) }),
});
