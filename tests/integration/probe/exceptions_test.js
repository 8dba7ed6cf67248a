// Which of a Python agent's exceptions are findings.
import assert from "node:assert/strict";
import { records } from "../../support/run.js";

const agent = ({ top = "", fetch = "pass", setup = "" }) =>
  `import logging, sys, threading, cpmapi
from pcp.pmapi import pmUnits
from pcp.pmda import PMDA, pmdaMetric
${top}
def value(cluster, item, inst):
    ${fetch}
    return [1, 1]
agent = PMDA("raising", 406)
metric = pmdaMetric(agent.pmid(0, 0), cpmapi.PM_TYPE_U32, cpmapi.PM_INDOM_NULL, cpmapi.PM_SEM_INSTANT, pmUnits())
agent.add_metric("raising.value", metric, "A value")
agent.set_fetch_callback(value)
${setup}
agent.run()
`;

async function messagesOf(command, parts) {
  const files = { "a.py": agent(parts), root: "root { raising }\nraising { value 406:0:0 }\n", limit: "5\n" };
  const all = await records(["open pipe /usr/bin/python3 a.py", command], { files, flags: ["-n", "root"] });
  return all[1].findings.filter(({ rule }) => rule === "traceback").map(({ message }) => message);
}

const UNCAUGHT = {
  "behind a hook of the agent's that prints nothing": [
    { top: "sys.excepthook = lambda *parts: None", fetch: "{}['key']" },
    /KeyError: 'key'" in value \(a\.py:6\)/,
  ],
  "raised while another was handled": [
    { fetch: "try: int('x')\n    except ValueError: raise OSError('second')" },
    /OSError: second" in value \(a\.py:7\)/,
  ],
  "in a thread, before the first request": [
    { setup: "thread = threading.Thread(target=lambda: 1 / 0); thread.start(); thread.join()" },
    /ZeroDivisionError.* in <lambda> \(a\.py:12\)/,
  ],
};

for (const [title, [parts, pattern]] of Object.entries(UNCAUGHT)) {
  Deno.test(`an uncaught exception is found: ${title}`, async () => {
    const messages = await messagesOf("check --only traceback", parts);
    assert.equal(messages.length, 1, messages.join("\n"));
    assert.match(messages[0], pattern);
  });
}

Deno.test("bad settings may stop an agent with a traceback that it logs, and not with one that ends it", async () => {
  const fuzz = "fuzz --seed 1 --cases 6 --jobs 1";
  const reading = "int(open('limit').read())";
  const refusing = `try: ${reading}\nexcept (OSError, ValueError): logging.exception('bad limit'); sys.exit(1)`;
  assert.deepEqual(await messagesOf(fuzz, { top: refusing }), []);
  assert.match((await messagesOf(fuzz, { top: reading })).join(), /in <module> \(a\.py:4\)/);
});
