// Draws what a program wrote to a terminal, if it moved the cursor only within a line.

const COLOURS: Record<string, string> = { 1: "#ffffff", 2: "#8b949e", 31: "#ff7b72", 32: "#7ee787", 33: "#e3b341" };
const FONT = { size: 14, width: 8.43, lineHeight: 18 };
const MARGIN = 16;
const ERASURE = /\x1b\[1G\x1b\[0J|\r\x1b\[K/;

interface Span {
  text: string;
  /** The number in its escape sequence. */
  style: string;
}

/** The lines that stay on the screen. A style lasts from one to the next. */
function linesOf(output: string, columns: number): Span[][] {
  let style = "0";
  return output.split(/\r*\n/).flatMap((written: string): Span[][] => {
    const lines: Span[][] = [[]];
    let column = 0;
    for (const [, number, letter, character] of written.split(ERASURE).at(-1)!.matchAll(/\x1b\[(\d*)(\w)|(.)/gu)) {
      if (letter === "m") style = number;
      if (character === undefined) continue;
      if (column > 0 && column % columns === 0) lines.push([]);
      column++;
      const line = lines.at(-1)!;
      if (line.at(-1)?.style === style) line.at(-1)!.text += character;
      else line.push({ text: character, style });
    }
    return lines;
  });
}

function spanElement({ text, style }: Span): string {
  const escaped = text.replace(/[&<>]/g, (character: string): string => `&#${character.charCodeAt(0)};`);
  if (!(style in COLOURS)) return escaped;
  return `<tspan fill="${COLOURS[style]}"${style === "1" ? ' font-weight="bold"' : ""}>${escaped}</tspan>`;
}

export function terminalSvg(output: string, columns: number): string {
  const lines = linesOf(output, columns);
  const width = Math.ceil(columns * FONT.width) + 2 * MARGIN;
  const height = lines.length * FONT.lineHeight + 2 * MARGIN;
  const texts = lines.map((spans: Span[], index: number): string => {
    const baseline = MARGIN + FONT.size + index * FONT.lineHeight;
    return `<text x="${MARGIN}" y="${baseline}" xml:space="preserve">${spans.map(spanElement).join("")}</text>`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">`,
    `<rect width="100%" height="100%" rx="8" fill="#0d1117"/>`,
    `<g font-family="'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="${FONT.size}" fill="#c9d1d9">`,
    ...texts,
    "</g>",
    "</svg>\n",
  ].join("\n");
}
