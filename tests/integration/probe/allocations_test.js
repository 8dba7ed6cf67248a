// Allocations that are made to fail, and the counts of an agent that is built for coverage.
import assert from "node:assert/strict";
import { outputOf, records, scratch } from "../../support/run.js";

const SOURCE = `#include <pcp/pmapi.h>
#include <pcp/pmda.h>
static pmdaMetric metric = {NULL, {PMDA_PMID(0, 0), PM_TYPE_U32, PM_INDOM_NULL, PM_SEM_INSTANT, {0}}};
static int value(pmdaMetric *metric, unsigned inst, pmAtomValue *atom) {
  FILE *file = fopen("root", "r"); /* counted */
  void *blocks[] = {malloc(1), strdup("text"), calloc(2, 2), realloc(NULL, 3)};
  atom->ul = file ? 0 : 9;
  for (int i = 0; i < 4; i++) {
    if (!blocks[i]) atom->ul = i + 1;
    free(blocks[i]);
  }
  if (file) fclose(file);
  return PMDA_FETCH_STATIC;
}
static void start(pmdaInterface *agent) {
  pmdaSetFetchCallBack(agent, value);
  pmdaInit(agent, NULL, 0, &metric, 1);
}
void blocks_init(pmdaInterface *agent) {
  pmdaDSO(agent, PMDA_INTERFACE_7, "blocks", NULL);
  start(agent);
}
int main(void) {
  static pmdaInterface agent;
  pmdaDaemon(&agent, PMDA_INTERFACE_7, "blocks", 407, NULL, NULL);
  start(&agent);
  pmdaConnect(&agent);
  pmdaMain(&agent);
}
`;
const BUILDS = {
  "open pipe ./blocks": [],
  "open dso ./blocks blocks_init 407": ["-shared"],
};
const FETCH = "fetch blocks.value";

async function built(options) {
  const cwd = scratch({ "blocks.c": SOURCE, root: "root { blocks }\nblocks { value 407:0:0 }\n" });
  await outputOf(["cc", "-fPIC", "-fno-builtin", "--coverage", "-c", "blocks.c"], { cwd });
  await outputOf(["cc", "--coverage", ...options, "-o", "blocks", "blocks.o", "-lpcp_pmda", "-lpcp"], { cwd });
  return { cwd, flags: ["-n", "root"] };
}

for (const [opening, options] of Object.entries(BUILDS)) {
  Deno.test(`${opening}: each of the agent's own allocations fails in turn, and once`, async () => {
    const turns = [1, 2, 3, 4, 6].flatMap((number) => [`probe fail ${number}`, FETCH]);
    const all = await records(["probe on", opening, ...turns, FETCH, FETCH], await built(options));
    const values = all.filter(({ command }) => command === "fetch").map((record) => JSON.stringify(record));
    assert.deepEqual(values.map((text) => Number(/"value":(\d+)/.exec(text)[1])), [1, 2, 3, 4, 0, 2, 0]);
  });

  Deno.test(`${opening}: the copies' counts of coverage are kept`, async () => {
    const setting = await built(options);
    await records([opening, "check --only memory-leak"], setting);
    const listing = await outputOf(["gcov", "--stdout", "blocks.c"], setting);
    assert.ok(Number(/^ *(\d+):.*counted/m.exec(listing)?.[1]) > 500, listing);
  });
}
