import { ErrorCode, NO_INDOM } from "../../codec/constants.ts";
import { formatError } from "../../codec/format.ts";
import type { Profile } from "../../codec/pdu.ts";
import { withAllInstances, withInstance } from "../../connection/profile.ts";
import type { Arguments } from "../../language/arguments.ts";
import { word32 } from "../../language/operands.ts";
import type { Session } from "../../session/session.ts";
import { type Command, defineCommand } from "../command.ts";
import { indomOperandOf } from "../shared/operands.ts";

function readChange(args: Arguments, session: Session): (profile: Profile) => Profile {
  const indom = indomOperandOf(args, session);
  const change = args.requireKeyword("all", "none", "add", "delete");
  if (change === "all" || change === "none") return (profile) => withAllInstances(profile, indom, change === "all");
  const inst = word32(args, "Instance");
  args.end();
  if (indom === NO_INDOM) args.fail(formatError(ErrorCode.PROFILE_SPEC));
  return (profile) => withInstance(profile, indom, inst, change === "add");
}

export const PROFILE_COMMAND: Command = defineCommand({
  name: "profile",
  summary: "Choose the instances that fetches ask for",
  usage: ["profile indom# [ all | none ]", "profile indom# [ add | delete ] number"],
  addedUsage: ["profile metric [ all | none ]", "profile metric [ add | delete ] number"],
  help: [
    "Chooses the instances that fetches ask for. An instance domain that has not been mentioned starts with " +
    "none, so say `all` before a first `delete`. The instance domain -1 stands for all of them, and a metric's " +
    "name for its own.",
  ],
  examples: ["profile 253.0 none", "profile simple.color add 2"],
  completion: ["<indom> all|none", "<indom> add|delete <inst>"],
  read: readChange,
  run: (change, { agent: { clients } }): void => clients.setProfile(change(clients.current.profile)),
});
