import { countOf } from "../../../src-worker/model/count-of.ts";
import { joinNanos, type Nanos, UNIT_MS } from "../../../src-worker/model/time.ts";
import { formatRowTime } from "../grid/row-time.ts";

/** A mark with what is known of its row. */
export interface Entry {
  time: Nanos | null;
  note: string;
  link: string;
  /** Absent for a row that is not loaded. `labels` are its level and where it came from. */
  row?: { labels: string[]; line: string };
}

export interface Report {
  title: string;
  timeZone: string;
  /** To the explorer with all the marks. */
  link: string;
  /** The rows come from files that only this tab has. */
  needsFiles?: boolean;
  entries: Entry[];
}

const MAX_LINE_LENGTH = 10_000;
const LONG_UNITS = [
  ["d", UNIT_MS.d],
  ["h", UNIT_MS.h],
  ["min", UNIT_MS.m],
] as const;

/** `1 h 2 min 3.004 s` or `0.25 ms`, whichever of the two times is the later. */
export function timeBetween(a: Nanos, b: Nanos): string {
  let rest = a < b ? b - a : a - b;
  if (rest < joinNanos(1)) return `${Number(rest) / 1e6} ms`;
  if (rest < joinNanos(UNIT_MS.s)) return `${Number(rest / 1000n) / 1000} ms`;
  const parts: string[] = [];
  for (const [name, ms] of LONG_UNITS) {
    if (rest >= joinNanos(ms)) parts.push(`${rest / joinNanos(ms)} ${name}`);
    rest %= joinNanos(ms);
  }
  const restMs = Number(rest / joinNanos(1));
  return [...parts, ...(restMs > 0 ? [`${restMs / UNIT_MS.s} s`] : [])].join(" ");
}

/** How long after the entry before it one came, where both have a time. */
export function gapBefore(entries: Pick<Entry, "time">[], index: number): string {
  const [previous, own] = [entries[index - 1]?.time, entries[index]?.time];
  return typeof previous === "bigint" && typeof own === "bigint" ? `+${timeBetween(previous, own)}` : "";
}

/** One line that renders as itself: no emphasis, HTML, link, image, list, table, formula or emoji. */
function plain(text: string): string {
  return text
    .replace(/\s+/g, " ")
    .trim()
    .replace(/[\\`*_[\]<>&~|#$@]|:(?=\S)|(?<=www)\.|^[-+=]|(?<=^\d+)[.)]/gi, "\\$&");
}

/** The fence is longer than any that the text holds, so nothing in it can end the block. */
function fenced(line: string): string {
  const text = line.slice(0, MAX_LINE_LENGTH).toWellFormed();
  const fence = "`".repeat(Math.max(2, ...Array.from(text.matchAll(/`+/g), ([run]) => run.length)) + 1);
  const left = line.length - text.length;
  return `${fence}text\n${text}\n${fence}${left > 0 ? `\n\n_The entry goes on for ${countOf(left, "character")}._` : ""}`;
}

export function toMarkdown({ title, timeZone, link, needsFiles, entries }: Report): string {
  const sections = entries.flatMap(({ time, note, link: rowLink, row }, index) => {
    const facts = [gapBefore(entries, index), ...(row?.labels ?? []).map(plain)].filter(Boolean);
    return [
      [`### [${formatRowTime(time, timeZone, true)}](<${rowLink}>)`, ...facts].join(" · "),
      plain(note),
      row ? fenced(row.line) : "_This row was not loaded when the timeline was exported._",
    ];
  });
  const opening = [`## Timeline of ${plain(title)}`, `Times are in ${plain(timeZone)}. [Open all marks](<${link}>)`];
  if (needsFiles) opening.push("_The links work once the same files are opened._");
  return `${[...opening, ...sections].filter(Boolean).join("\n\n")}\n`;
}
