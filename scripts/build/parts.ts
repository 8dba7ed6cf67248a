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
];
