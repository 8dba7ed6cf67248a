// The native files that the executable carries beside the program.

export interface Part {
  /** In build/, and in the folder that the executable unpacks into. */
  name: string;
  /** Folders or files under native/. */
  sources: string[];
  isProgram?: boolean;
}

const UNWINDING = ["crash_reporter/fatal.c", "crash_reporter/machine.c", "crash_reporter/unwind.c"];
const PRIVATE_VIEW = ["sandbox/view", "system/ancestry.c"];

export const PARTS: readonly Part[] = [
  { name: "libdbpmda.so", sources: ["system", "dso", ...UNWINDING] },
  {
    name: "dbpmda-host",
    sources: ["host", "dso", "system/call_clock.c", "system/waiting.c", ...UNWINDING],
    isProgram: true,
  },
  { name: "dbpmda-stack", sources: ["stack", "system/ancestry.c", "system/elf_symbols.c"], isProgram: true },
  // The constructor of preload must run last.
  { name: "libdbpmda-reporter.so", sources: ["crash_reporter", "accounts", "preload"] },
  { name: "libdbpmda-probe.so", sources: ["crash_reporter", "probe", "interposers", "accounts", "preload"] },
  { name: "libdbpmda-sandbox.so", sources: ["sandbox/library", "interposers", ...PRIVATE_VIEW] },
  { name: "dbpmda-supervisor", sources: ["sandbox/supervisor", ...PRIVATE_VIEW], isProgram: true },
];
