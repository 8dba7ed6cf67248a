// What an unpacked release must do on every platform.
import { cpSync } from "node:fs";
import { basename } from "node:path";
import { run } from "../run.ts";
import { DOCUMENTS } from "./archive.ts";

export interface Trial {
  title: string;
  words: string[];
  status: number;
  shows: RegExp;
}

const LOAD_AVERAGE = "kernel.all.load";
const SAMPLE_VALUES = [
  "expect sample.long.hundred == 100",
  "expect sample.ulonglong.million == 1000000",
  "expect sample.double.ten == 10",
  'expect sample.string.hullo == "hullo world!"',
];

function commands(...lines: string[]): string[] {
  return lines.flatMap((line: string): string[] => ["-c", line]);
}

function sampleTrial(title: string, file: string, flags: string[] = []): Trial {
  const words = [...flags, ...commands(`open agent ${file}`, ...SAMPLE_VALUES)];
  return { title, words, status: 0, shows: new RegExp(`^open .*${basename(file)}[^]*^(ok: expect .*\n){4}`, "m") };
}

/** They run in the folder that `unpackRelease` returns. `pmdas` is where PCP's agents are. */
export function trialsFor(pmdas: string): Trial[] {
  return [
    { title: "the tour", words: [`${DOCUMENTS}/examples/tour.dbpmda`], status: 0, shows: /^Checked .* 0 errors/m },
    sampleTrial("the sample agent as a daemon", `${pmdas}/sample/pmdasample`),
    sampleTrial("the sample agent as a DSO", `${pmdas}/sample/pmda_sample.so`),
    sampleTrial("the same, in process", `${pmdas}/sample/pmda_sample.so`, ["--in-process"]),
    {
      title: "check of a DSO that crashes",
      words: commands("open agent ./kettle", "check"),
      status: 3,
      shows: /\[crash\] kettle\.last_boil[^]*last_boil.*kettle\.c:\d+[^]*value_of.*kettle\.c:\d+/,
    },
    {
      title: "check of the linux agent's load average",
      words: commands(`open agent ${pmdas}/linux/pmdalinux`, `check ${LOAD_AVERAGE}`),
      status: 0,
      shows: /^Checked 1 metric .* 0 errors/m,
    },
    {
      title: "fuzz of the same",
      words: commands(`open agent ${pmdas}/linux/pmdalinux`, `fuzz --cases 30 --seed 1 ${LOAD_AVERAGE}`),
      status: 0,
      shows: /^Ran 30 cases on 1 of 1 source .* 0 errors/m,
    },
  ];
}

/** Returns the new folder in `parent`. */
export function unpackRelease(archive: string, parent: string): string {
  run("tar", ["-xf", archive, "-C", parent]);
  const cwd = `${parent}/${basename(archive, ".tar.xz")}`;
  run("sha256sum", ["--check", "--strict", "SHA256SUMS"], { cwd });
  return cwd;
}

/** Builds the release's example of a crash. `pcp` are the flags that find PCP's headers and libraries. */
export function buildKettle(release: string, compiler: string[], pcp: string[], env = {}): void {
  const cwd = `${release}/kettle`;
  cpSync(`${release}/${DOCUMENTS}/examples/kettle`, cwd, { recursive: true });
  const library = ["-g", "-shared", "-fPIC", "-nostdlib", "-o", "pmda_kettle.so", "kettle.c"];
  run(compiler[0], [...compiler.slice(1), ...library, ...pcp, "-lpcp_pmda", "-lpcp"], { cwd, env });
}
