import stringWidth from "fast-string-width";
import type { Listing } from "../../src-worker/engine/listing.ts";
import { withoutControls } from "../../src-worker/format/export.ts";
import { type StandardLevel, standardSynonym } from "../../src-worker/model/levels.ts";
import type { Cell, Span } from "../../src-worker/model/spans.ts";
import { formatWallTime, joinNanos } from "../../src-worker/model/time.ts";

/** Draws rows on a terminal. Every escape sequence is made here, from numbers, and none is taken from a log. */

const [BOLD, DIM, RED, GREEN, YELLOW, BLUE, MAGENTA, CYAN, GREY] = ["1", "2", "31", "32", "33", "34", "35", "36", "90"];
const MARKED = "30;43";

const LEVEL_STYLES: Record<StandardLevel, string> = {
  FATAL: "1;97;41",
  CRITICAL: "1;38;5;208",
  ERROR: `${BOLD};${RED}`,
  WARN: YELLOW,
  INFO: BLUE,
  DEBUG: GREEN,
  TRACE: GREY,
  UNKNOWN: GREY,
};

/** As in the page, text stays readable: a log's backgrounds and its white are left out, and its black is grey. */
const CLASS_STYLES = new Map<string, string>([
  ...Object.entries({
    black: GREY,
    red: RED,
    green: GREEN,
    yellow: YELLOW,
    blue: BLUE,
    magenta: MAGENTA,
    cyan: CYAN,
  }).flatMap(([name, style]) => [`ansi-${name}-fg`, `ansi-bright-${name}-fg`].map((key) => [key, style] as const)),
  ...Object.entries({ "ansi-bold": BOLD, "ansi-dim": DIM, "ansi-italic": "3", "ansi-underline": "4" }),
  ...Object.entries({ "pair-key": GREY, "pair-text": CYAN, "pair-number": MAGENTA, "pair-error": RED }),
  ...Object.entries({ "hljs-string": GREEN, "hljs-number": YELLOW, "hljs-attr": BLUE, "hljs-built_in": BLUE }),
  ...Object.entries({ "hljs-keyword": MAGENTA, "hljs-literal": MAGENTA, "hljs-type": CYAN, "hljs-comment": GREY }),
]);

/** The page's hues for origins, among the 256 colours. Each shows on a light and on a dark background. */
const ORIGIN_STYLES = [69, 37, 172, 135, 70, 169, 39, 137, 35, 134, 142, 67, 132].map((index) => `38;5;${index}`);
/** Outside these, a log's own colour could be that of the background. */
const [DARKEST, LIGHTEST] = [60, 215];
/** A longer cell pushes the rest of its own line aside, so that it does not widen every line. */
const MAX_WIDTH = 40;
const LEVEL_WIDTH = "ERROR".length;
/** An entry's further lines are set in, so that none can pass for a row. */
const NEXT_LINE = "\n    ";
const DATE_LENGTH = "2026-01-15 ".length;
const MILLISECOND_LENGTH = "2026-01-15 09:30:00.123".length;

function exactColor(color = ""): string | undefined {
  const [red, green, blue] = (color.match(/\d{1,3}/g) ?? []).map((channel) => Math.min(255, Number(channel)));
  if (red === undefined || green === undefined || blue === undefined) return undefined;
  const lightness = 0.3 * red + 0.59 * green + 0.11 * blue;
  return lightness < DARKEST || lightness > LIGHTEST ? undefined : `38;2;${red};${green};${blue}`;
}

function styleOf({ className = "", color, href, marked }: Span): string {
  if (marked) return MARKED;
  const styles = [...className.split(" ").map((name) => CLASS_STYLES.get(name)), exactColor(color), href && "4"];
  return styles.filter(Boolean).join(";");
}

const textOf = (cell: Cell): string => cell.map(({ text }) => text).join("");

/** What is printed of a cell, in pieces that each have one style. */
type Painted = { text: string; style: string }[];

/** Lays out one batch after another. A column only ever widens, and a date, once shown, stays. */
export class Painter {
  private readonly widths = new Map<string, number>();
  private readonly originStyles = new Map<string, string>();
  /** How many of the files that were seen have a path that ends so. */
  private readonly endings = new Map<string, number>();
  private readonly files = new Set<string>();
  private showsDate = false;

  constructor(
    private readonly hasColor: boolean,
    private readonly timeZone: string,
  ) {}

  /** A line for each row. One that `recedes` is there only as a match's neighbour. */
  lines({ columns, rows }: Listing, recedes: (index: number) => boolean = () => false): string[] {
    const times = rows.map(({ timeMs }) => (timeMs === null ? "" : formatWallTime(joinNanos(timeMs), this.timeZone)));
    const today = formatWallTime(joinNanos(Date.now()), this.timeZone).slice(0, DATE_LENGTH);
    this.showsDate ||= times.some((time) => time !== "" && !time.startsWith(today));
    const lastAligned = columns.findLastIndex(({ role }) => role !== "made");

    const table = columns.map(({ name, role }, at): Painted[] => {
      const cells = rows.map((row) => row.cells[at] ?? []);
      if (role === "made") return cells.map((cell) => this.pair(name, cell));
      if (role === "origin" && name === "file") for (const cell of cells) this.noteFile(textOf(cell));
      const painted = rows.map(({ severity, cells: { [at]: cell = [] } }, index): Painted => {
        if (role === "time") {
          return [
            { text: (times[index] ?? "").slice(this.showsDate ? 0 : DATE_LENGTH, MILLISECOND_LENGTH), style: GREY },
          ];
        }
        if (role === "level") return this.level(severity);
        return role === "origin" ? this.origin(name, textOf(cell)) : this.spans(cell);
      });
      return at === lastAligned ? painted : this.aligned(name, painted, role === "level" ? LEVEL_WIDTH : 0);
    });
    return rows.map((_, index) => {
      const cells = table.map((column) => column[index] ?? []).filter((cell) => cell.some(({ text }) => text !== ""));
      const isFaint = recedes(index);
      const paint = ({ text, style }: Painted[number]): string => this.styled(text, isFaint ? DIM : style);
      return `${cells.map((cell) => cell.map(paint).join("")).join(" ")}\n`;
    });
  }

  /** What stands between two blocks of rows. */
  get gap(): string {
    return `${this.styled("--", GREY)}\n`;
  }

  /** Each line ends its own style, since a pager may show it alone. */
  private styled(text: string, style: string): string {
    const wrap = (line: string): string => (this.hasColor && style && line ? `\x1b[${style}m${line}\x1b[0m` : line);
    return text.split("\n").map(wrap).join(NEXT_LINE);
  }

  private spans(cell: Cell): Painted {
    return cell.map((span) => ({ text: withoutControls(span.text), style: styleOf(span) }));
  }

  private pair(name: string, cell: Cell): Painted {
    if (textOf(cell) === "") return [];
    const value = this.spans(cell).map(({ text, style }) => ({ text, style: style || BOLD }));
    return [{ text: withoutControls(`${name}=`), style: GREY }, ...value];
  }

  private level(severity: string): Painted {
    const standard = standardSynonym(severity);
    const text = severity === "UNKNOWN" ? "-" : withoutControls(severity);
    return [{ text, style: standard ? LEVEL_STYLES[standard] : MAGENTA }];
  }

  private origin(column: string, name: string): Painted {
    const style = this.originStyles.get(name) ?? ORIGIN_STYLES[this.originStyles.size % ORIGIN_STYLES.length] ?? "";
    this.originStyles.set(name, style);
    const shown = column === "file" ? endingsOf(name).find((ending) => this.endings.get(ending) === 1) : undefined;
    return [{ text: withoutControls(shown ?? name), style }];
  }

  private noteFile(path: string): void {
    if (this.files.has(path)) return;
    this.files.add(path);
    for (const ending of endingsOf(path)) this.endings.set(ending, (this.endings.get(ending) ?? 0) + 1);
  }

  private aligned(name: string, cells: Painted[], least: number): Painted[] {
    const sizes = cells.map((cell) => stringWidth(textOf(cell)));
    const width = sizes.reduce(
      (most, size) => Math.max(most, Math.min(MAX_WIDTH, size)),
      this.widths.get(name) ?? least,
    );
    this.widths.set(name, width);
    return cells.map((cell, at) => [...cell, { text: " ".repeat(Math.max(0, width - (sizes[at] ?? 0))), style: "" }]);
  }
}

/** Shortest first: the file's name, then with its folder, and so on. */
function endingsOf(path: string): string[] {
  const parts = path.split("/");
  return parts.map((_, at) => parts.slice(parts.length - 1 - at).join("/"));
}
