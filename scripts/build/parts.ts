// The native files that the executable carries beside the program.

export interface Part {
  /** In build/, and in the folder that the executable unpacks into. */
  name: string;
  /** Folders or files under native/. */
  sources: string[];
  isProgram?: boolean;
}

export const PARTS: readonly Part[] = [
  { name: "libdbpmda.so", sources: ["system", "dso"] },
  {
    name: "dbpmda-host",
    sources: ["host", "dso", "system/call_clock.c", "system/elf_symbols.c", "system/waiting.c"],
    isProgram: true,
  },
  { name: "dbpmda-stack", sources: ["stack", "system/elf_symbols.c"], isProgram: true },
  { name: "libdbpmda-probe.so", sources: ["preload", "probe"] },
];
