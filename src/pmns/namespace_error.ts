export interface Place {
  file: string;
  line: number;
  text: string;
  column?: number;
}

const SHOWN_CHARACTERS = 200;

function located(problem: string, place: Place | undefined): string {
  if (!place) return `Error Parsing ASCII PMNS: ${problem}`;
  const heading = `[${place.file}:${place.line}] Error Parsing ASCII PMNS: ${problem}`;
  const excerpt = `${heading}\n    ${place.text.slice(0, SHOWN_CHARACTERS)}`;
  if (place.column === undefined || place.column > SHOWN_CHARACTERS) return excerpt;
  return `${excerpt}\n    ${place.text.slice(0, place.column).replace(/\S/g, " ")}^`;
}

/** A namespace file that cannot be used. The message has the C tool's layout. */
export class NamespaceError extends Error {
  constructor(
    problem: string,
    place?: Place,
    /** The short cause, for the line that says that loading failed. */
    readonly summary: string = "Problems parsing PMNS definitions",
  ) {
    super(located(problem, place));
  }
}
