// Python's breakpoint() and `perl -d` talk to the terminal, and keep out of the PDUs.
import assert from "node:assert/strict";
import { FETCH, SCRIPTS } from "../../support/mishaps.js";
import { records } from "../../support/run.js";
import { atTerminal, PROMPT } from "../../support/terminal.js";

const PDB = /\(Pdb\) /;
const PERLDB = /DB<\d+> /;
const PERL_DEBUGGER = SCRIPTS.Perl.replace("/perl ", "/perl -d ");

async function converse(terminal, ...steps) {
  for (const [keys, answer] of steps) {
    terminal.type(keys);
    await terminal.sees(answer);
  }
}

const then = (first, second) => new RegExp(`${first.source}[^]*?${second.source}`);

Deno.test("breakpoint() gives pdb, whose time no timeout counts, and Ctrl-C leaves it for later", async () => {
  const terminal = await atTerminal({ flags: ["-q", "200"], env: { FAULT: "breakpoint" } });
  for (const command of [SCRIPTS.Python, "getdesc on", "desc 410.0.0"]) await terminal.enter(command);
  await converse(
    terminal,
    [`${FETCH}\r`, then(/mishap\(\)/, PDB)],
    ["print(fault.upper())\r", then(/BREAKPOINT/, PDB)],
    ["\x03", PROMPT],
    ["timeout 1\r", PROMPT],
    ["desc 410.0.0\r", PDB],
  );
  await new Promise((resolve) => setTimeout(resolve, 1500));
  await converse(terminal, ["\x03", PROMPT], ["timeout off\r", PROMPT]);
  await converse(terminal, [`${FETCH}\r`, PDB], ["c\r", PDB], ["\x04", then(/value 42/, PROMPT)]);
  assert.doesNotMatch(terminal.output, /timed out|Timeout|PDU channel/);
  await terminal.quit();
});

Deno.test("perl -d stops before the handshake, and at a breakpoint", async () => {
  const terminal = await atTerminal({ flags: ["-q", "200"], env: { FAULT: "none" } });
  await converse(
    terminal,
    [`${PERL_DEBUGGER}\r`, PERLDB],
    ["b mishap\r", PERLDB],
    ["c\r", PROMPT],
    ["getdesc on\r", PROMPT],
    [`${FETCH}\r`, then(/main::mishap/, PERLDB)],
    ["p uc $_[0]\r", then(/NONE/, PERLDB)],
    ["c\r", then(/value 42/, PROMPT)],
  );
  await terminal.quit();
});

Deno.test("without a terminal, either lets the agent run", async () => {
  for (const opening of [SCRIPTS.Python, PERL_DEBUGGER]) {
    const all = await records([opening, "getdesc on", FETCH, FETCH], { fault: "breakpoint", flags: ["-q", "200"] });
    assert.deepEqual(all.slice(2).map(({ metrics }) => metrics[0].values[0].value), [42, 42]);
    if (opening === PERL_DEBUGGER) continue;
    assert.equal(
      Deno.readTextFileSync(`${all.cwd}/mishaps.log`).match(/passing breakpoint\(\) at .*python:\d+/g).length,
      1,
    );
  }
});

Deno.test("the user's own PYTHONBREAKPOINT wins", async () => {
  const env = { PYTHONBREAKPOINT: "traceback.print_stack" };
  const { cwd } = await records([SCRIPTS.Python, FETCH], { fault: "breakpoint", env, flags: ["-q", "200"] });
  assert.match(Deno.readTextFileSync(`${cwd}/mishaps.log`), /in mishap\n +breakpoint\(\)/);
});
