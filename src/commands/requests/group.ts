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
  commands: {
    "info": () => INFO_COMMAND,
    "fetch": () => FETCH_COMMAND,
    "desc": () => DESC_COMMAND,
    "instance": () => INSTANCE_COMMAND,
    "text": () => TEXT_COMMAND,
    "label": () => LABEL_COMMAND,
    "store": () => STORE_COMMAND,
    "attr attribute": () => ATTRIBUTE_COMMAND,
    "children": () => CHILDREN_COMMAND,
    "traverse": () => TRAVERSE_COMMAND,
    "pmid": () => PMID_COMMAND,
    "name": () => NAME_COMMAND,
  },
};
