// Folders for tests.
import { dirname } from "node:path";

const folders = [];
addEventListener("unload", () => folders.forEach((folder) => Deno.removeSync(folder, { recursive: true })));

/** A folder that holds `files`, and goes when the tests end. */
export function scratch(files = {}) {
  const folder = Deno.makeTempDirSync({ prefix: "dbpmda-test-" });
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    Deno.mkdirSync(dirname(`${folder}/${name}`), { recursive: true });
    Deno.writeFileSync(`${folder}/${name}`, typeof content === "string" ? new TextEncoder().encode(content) : content);
  }
  return folder;
}
