/** The C tool's mark for an item of a list. */
export function numbered(index: number): string {
  return `[${String(index).padStart(3)}]`;
}
