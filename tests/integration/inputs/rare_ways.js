// The agent of tests/fixtures/rare_ways, and a folder for it to read and change.
import { scratch, TOOLS } from "../../support/run.js";

const FOLDER = `${TOOLS}/rare_ways`;
export const FLAGS = ["-n", `${FOLDER}/root`];
export const OPEN = {
  daemon: `open pipe ${FOLDER}/pmdarare_ways`,
  DSO: `open dso ${FOLDER}/pmda_rare_ways.so rare_ways_init 431`,
};
export const COUNTERS = ["update", "read_write", "kept", "total", "replace"];

export const fetch = (...ways) => `fetch ${ways.map((way) => `rare.${way}`).join(" ")}`;

export function machine(more = {}) {
  const files = Object.fromEntries([...COUNTERS, "erase"].map((name) => [`data/${name}`, "1\n"]));
  return Deno.realPathSync(scratch({ ...files, ...more }));
}
