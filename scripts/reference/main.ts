// Writes the man page and the shell completions; or, with --docs, the generated parts of docs/.
import { ROOT } from "../run.ts";
import { bashCompletion, fishCompletion, zshCompletion } from "./completions.ts";
import { manPage } from "./man_page.ts";
import { freshPage, GENERATED_PAGES } from "./markdown.ts";

Deno.chdir(ROOT);
if (Deno.args.includes("--docs")) {
  for (const path of Object.keys(GENERATED_PAGES)) {
    Deno.writeTextFileSync(path, await freshPage(path, Deno.readTextFileSync(path)));
  }
} else {
  const files = {
    "dbpmda.1": manPage,
    "dbpmda.bash": bashCompletion,
    "_dbpmda": zshCompletion,
    "dbpmda.fish": fishCompletion,
  };
  Deno.mkdirSync("dist/share", { recursive: true });
  for (const [name, make] of Object.entries(files)) Deno.writeTextFileSync(`dist/share/${name}`, make());
}
