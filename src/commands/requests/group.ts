import type { CommandGroup } from "../command.ts";
import { ATTRIBUTE_COMMAND } from "./attribute.ts";
import { DESC_COMMAND } from "./desc.ts";
import { FETCH_COMMAND } from "./fetch.ts";
import { INFO_COMMAND } from "./info/info.ts";
import { INSTANCE_COMMAND } from "./instance.ts";
import { LABEL_COMMAND } from "./label.ts";
import { CHILDREN_COMMAND, NAME_COMMAND, PMID_COMMAND, TRAVERSE_COMMAND } from "./names.ts";
import { STORE_COMMAND } from "./store.ts";
import { TEXT_COMMAND } from "./text.ts";

export const REQUEST_GROUP: CommandGroup = {
  title: "Questioning the agent",
  commands: [
    INFO_COMMAND,
    FETCH_COMMAND,
    DESC_COMMAND,
    INSTANCE_COMMAND,
    TEXT_COMMAND,
    LABEL_COMMAND,
    STORE_COMMAND,
    ATTRIBUTE_COMMAND,
    CHILDREN_COMMAND,
    TRAVERSE_COMMAND,
    PMID_COMMAND,
    NAME_COMMAND,
  ],
};
