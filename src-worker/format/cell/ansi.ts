import Anser from "anser";
import type { AnsiMark } from "../../model/row.ts";
import type { Layer, Style } from "./layers.ts";

/** Log text stays readable, so it is never hidden and never blinks. */
const SHOWN_DECORATIONS = new Set(["bold", "dim", "italic", "underline", "strikethrough"]);

/** The xterm palette above 15: a 6×6×6 cube, then greys. */
function paletteChannels(index: number): number[] {
  if (index >= 232) return [0, 0, 0].fill(8 + (index - 232) * 10);
  return [36, 6, 1].map((place) => Math.floor((index - 16) / place) % 6).map((level) => (level ? 55 + level * 40 : 0));
}

/** The CSS colour for a name that has no class. */
function cssColor(name: string, truecolor: string): string | undefined {
  if (name === "ansi-truecolor") return `rgb(${truecolor})`;
  const index = /^ansi-palette-(\d+)$/.exec(name)?.[1];
  return index === undefined ? undefined : `rgb(${paletteChannels(Number(index)).join(", ")})`;
}

function styleOf({ fg, bg, fg_truecolor, bg_truecolor, decorations }: Anser.AnserJsonEntry): Style {
  const color = cssColor(fg, fg_truecolor);
  const background = cssColor(bg, bg_truecolor);
  const classes = decorations.filter((name) => SHOWN_DECORATIONS.has(name)).map((name) => `ansi-${name}`);
  if (fg && !color) classes.push(`${fg}-fg`);
  if (bg && !background) classes.push(`${bg}-bg`);
  return {
    ...(classes.length > 0 && { className: classes.join(" ") }),
    ...(color && { color }),
    ...(background && { background }),
  };
}

/** `38:5:208` and `38:2::r:g:b` are the same colours with colons; any other sub-parameter is a variant to drop. */
function withSemicolons(parameters: string): string {
  return parameters
    .split(";")
    .map((one) => (/^[34]8:/.test(one) ? one.replace(/:+/g, ";") : one.replace(/:.*/, "")))
    .join(";");
}

/** The colours of `length` characters that start at `offset` in the text that the marks belong to. */
export function ansiLayer(marks: readonly AnsiMark[], offset: number, length: number): Layer {
  const relevant = marks.filter(([at]) => at < offset + length);
  // Anser keeps the state from one sequence to the next; a filler character gives each its own entry.
  const sequences = relevant.map(([, parameters]) => `\x1b[${withSemicolons(parameters)}m.`).join("");
  const entries = Anser.ansiToJson(sequences, { use_classes: true, remove_empty: true });
  return relevant.flatMap(([at], index) => {
    const to = (relevant[index + 1]?.[0] ?? offset + length) - offset;
    return to > 0 && entries[index] ? [{ from: Math.max(0, at - offset), to, style: styleOf(entries[index]) }] : [];
  });
}
