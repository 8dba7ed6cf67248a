import assert from "node:assert/strict";
import { ValueType } from "../../src/codec/constants.ts";
import { textOf } from "../../src/origins/fields/field.ts";
import { addedIn, parseNumeral, spell } from "../../src/origins/fields/numerals.ts";
import { numbersIn } from "../../src/origins/fields/parse.ts";
import { fitOf } from "../../src/origins/fit.ts";
import { unitsStatedIn } from "../../src/rules/stated_units.ts";

function gistOf(text) {
  const name = "/sys/class/fan/speed";
  const fields = numbersIn({ input: { kind: "file", name }, name, text });
  return fields.map((field) => `${field.row ? `${field.row}/` : ""}${field.name}=${textOf(field)}${field.unit ?? ""}`)
    .join(", ");
}

const FORMATS = [
  [
    "keyed lines",
    "MemTotal:  24 kB\nActive(anon): 3 kB\r\nopen files = 7\n",
    "MemTotal=24kB, Active(anon)=3kB, open files=7",
  ],
  ["keyed lines below a title", "Resources in use\nOpen sessions: 1\n", "Open sessions=1"],
  ["values first", "  12 packets received\n  3 dropped\n", "packets received=12, dropped=3"],
  [
    "pairs",
    "some avg10=0.50 total=9\nTCP: inuse 4 orphan 0\n",
    "some/avg10=0.50, some/total=9, TCP/inuse=4, TCP/orphan=0",
  ],
  ["a table", "name reads time (ms)\nsda 1 2\n", "sda/reads=1, sda/time (ms)=2"],
  ["a table whose keys have no heading", "     CPU0 CPU1\nNMI: 1 2 Non-maskable\n", "NMI/CPU0=1, NMI/CPU1=2"],
  ["a key that touches its number", "face |bytes packets\n eth0:15 2\n", "eth0/bytes=15, eth0/packets=2"],
  [
    "a heading for each row",
    "Ip: In Out\nIp: 1 2\nTcp: Max Now\nTcp: -1 4\n",
    "Ip/In=1, Ip/Out=2, Tcp/Max=-1, Tcp/Now=4",
  ],
  ["bare columns", "cpu0 5 6\n0000002a 1\n", "cpu0/column 2=5, cpu0/column 3=6, column 1=0000002a, column 2=1"],
  ["one value", "1200\n", "speed=1200"],
  ["CSV", '# name,open,"last used"\n"a, b",,3\nc,4,5\n', "a/last used=3, c/open=4, c/last used=5"],
  ["labels", 'hits_total{pool="a"} 1.5e+03\n', 'pool="a"/hits_total=1.5e+03'],
  ["JSON", '{"up": 1, "all": [{"id": "a", "io": {"in": "2"}}]}', "up=1, a/io.in=2"],
  ["lines of JSON", '{"id": "a", "n": 1}\n{"id": "b", "n": 2}\n', "a/n=1, b/n=2"],
  ["names, versions and addresses", "eth0 1.2.3 10.0.0.1 x86_64\n", ""],
];

for (const [format, text, expected] of FORMATS) {
  Deno.test(`the fields of ${format}`, () => assert.equal(gistOf(text), expected));
}

Deno.test("a number is changed in its own style", () => {
  for (
    const [word, expected] of [["0.52", "20.52"], ["-25", "-5"], ["0x0A", "0x1E"], ["000000ff", "00000113"], [
      "007",
      "027",
    ]]
  ) {
    const { numeral } = parseNumeral(word, true);
    assert.equal(spell(numeral, 20n), expected);
    assert.equal(addedIn(numeral, expected), 20n);
  }
});

Deno.test("a factor is found through rounding, wrapping and clamping, and not for a curve", () => {
  const factorOf = (type, valueOf) => {
    const points = [1, 7, 1031, 3_145_739, 1_073_741_827, 2 ** 32 + 7, 2 ** 40 + 7]
      .map((added) => ({ added: BigInt(added), value: valueOf(5000 + added) }));
    return fitOf({ metric: { desc: { type } }, base: valueOf(5000) }, points)?.factor;
  };
  assert.equal(factorOf(ValueType.U64, (field) => Math.floor(field / 1024)), 1 / 1024);
  assert.equal(factorOf(ValueType.U64, (field) => Math.floor(field / 1e9)), 1e-9);
  assert.equal(factorOf(ValueType.U32, (field) => field * 10 % 2 ** 32), 10);
  assert.equal(factorOf(ValueType.U64, (field) => Math.max(0, 6000 - field)), -1);
  assert.equal(factorOf(ValueType.FLOAT, (field) => Math.fround(field / 100)), 0.01);
  assert.equal(factorOf(ValueType.DOUBLE, (field) => 100 / field), undefined);
  assert.equal(factorOf(ValueType.U64, (field) => Math.floor(100 * field / (field + 5000))), undefined);
});

Deno.test("a name or a help text states units only where they are the value's own", () => {
  for (
    const [name, help] of [["a.wait", "time waited (ms)"], ["a.clock.hz", ""], ["a.idle_us", ""], [
      "a.size",
      "size in bytes",
    ]]
  ) {
    assert.ok(unitsStatedIn(name, help), name);
  }
  const others = [["a.cpu.us", ""], ["a.le_10_ms", ""], ["a.used", "percentage of the size in bytes"], [
    "a.n",
    "calls in 5 seconds",
  ]];
  for (const [name, help] of others) assert.equal(unitsStatedIn(name, help), undefined, name);
});
