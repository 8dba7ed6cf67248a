import { type Command, defineCommand, type Fields } from "../command.ts";

export const NAMESPACE_COMMAND: Command = defineCommand({
  name: "namespace",
  summary: "Load another namespace",
  usage: ["namespace fname"],
  help: ["Replaces the namespace with the one in a PMNS file. If that fails, the one from the start is loaded again."],
  examples: ["namespace root"],
  completion: ["<path>"],
  read: (args): string => args.fileName().path,
  run(path, { names, out, reporter }): Fields {
    try {
      names.load(path);
    } catch (error) {
      reporter.fail(error);
      const original = names.originalFile ? `namespace from "${names.originalFile}"` : "default namespace";
      if (!out.isJson) out.errorLine(`dbpmda: Reload ${original}`);
      names.reloadOriginal();
    }
    return { file: path };
  },
});
