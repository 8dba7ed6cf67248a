// What an Install script says, without running it.
import assert from "node:assert/strict";
import { argumentsOf, parseInstallScript } from "../../src/connection/discovery/install_script.ts";

const parse = (script) => parseInstallScript(`${script}\npmdaSetup\npmdaInstall\n`, "/home");

/** The arguments, and whether the script may choose others. */
const ARGUMENTS = {
  "": [[], false],
  'rate=5 # each\nargs="-r$rate"; args="$args -x \'${rate} s\'"': [["-r5", "-x", "'5", "s'"], false],
  "args='-m \"a b\" $HOME'": [["-m", "a b", "$HOME"], false],
  'iam=x\nargs="-c $PCP_PMDAS_DIR/$iam/conf \\\n$pmda_dir"': [["-c", "/pmdas/x/conf", "/home"], false],
  'args=-a\nif test -f x\nthen\n  args="$args -b"\nfi': [["-a"], true],
  'args=-a\n[ -f x ] && args="$args -b"': [["-a"], true],
  "set_them() {\n  args=-b\n}\nargs=-a": [["-a"], false],
  "case $1 in\n  a) args=-b ;;\nesac": [[], true],
  'port=80\nread port\nargs="-p $port"': [["-p", "80"], true],
  'read port\nargs="-p $port"': [[], true],
  'args="-h `hostname`"': [[], true],
  'args="-h $(cat "a b")"': [[], true],
  "cat <<EOF\nargs=-b\nif it's\nEOF\nargs=-a": [["-a"], false],
  "echo 'one\nargs=-b\nif'\n# it's\nargs=-a": [["-a"], false],
  "args=-b some_command": [[], false],
};
for (const [script, expected] of Object.entries(ARGUMENTS)) {
  Deno.test(`the arguments after ${JSON.stringify(script)}`, () => {
    const install = parse(script);
    assert.deepEqual([argumentsOf(install, () => "/pmdas"), install.mayHaveOtherArguments], expected);
  });
}

Deno.test("whether it starts not ready is known unless a branch decides", () => {
  const scripts = [
    "",
    'ipc_prot="binary notready"',
    '# ipc_prot="binary notready"',
    'true && ipc_prot="binary notready"',
  ];
  assert.deepEqual(scripts.map((script) => parse(script).startsNotReady), [false, true, false, undefined]);
});

Deno.test("a script that installs two agents is taken for the first, with the transports of both", () => {
  const { name, offers, helpFiles } = parse(
    "iam=a\ndso_opt=false\npmdaInstall\niam=b\ndso_opt=true\ndaemon_opt=false\nhelp_source=h",
  );
  assert.deepEqual([name, offers, helpFiles], ["a", { dso: true }, ["h"]]);
});

Deno.test("a name that would be a path is no name", () => {
  assert.deepEqual(["iam=../x", "iam=..", "iam=`pwd`"].map((script) => parse(script).name), Array(3).fill(undefined));
});
