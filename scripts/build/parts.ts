// The native files that the executable carries beside the program.

export interface Part {
  /** In build/, and in the folder that the executable unpacks into. */
  name: string;
  /** Folders or files under native/. */
  sources: string[];
  isProgram?: boolean;
}

const UNWINDING = ["witness/fatal.c", "witness/machine.c", "witness/unwind.c"];

export const PARTS: readonly Part[] = [
  { name: "libdbpmda.so", sources: ["system", "dso", ...UNWINDING] },
  {
    name: "dbpmda-host",
    sources: ["host", "dso", "system/call_clock.c", "system/waiting.c", ...UNWINDING],
    isProgram: true,
  },
  { name: "dbpmda-stack", sources: ["stack", "system/elf_symbols.c"], isProgram: true },
  // The constructor of preload must run last.
  { name: "libdbpmda-witness.so", sources: ["witness", "preload"] },
  { name: "libdbpmda-probe.so", sources: ["witness", "probe", "preload"] },
];
