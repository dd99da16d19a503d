import type { Status } from "../../../src-worker/engine/api.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { formatWallTime, joinNanos } from "../../../src-worker/model/time.ts";
import { formatBytes, formatCount } from "../numbers.ts";

/** Something that the rows on screen do not tell by themselves. */
export interface Notice {
  id: string;
  tone: "error" | "warning" | "info";
  /** Fits the status bar. */
  summary: string;
  /** Paragraphs that open from it. */
  details: string[];
}

interface Situation {
  status: Status;
  source: Source;
  timeZone: string;
  pinnedNowMs: number | null;
  runaway: string | null;
}

type Notifier = (situation: Situation) => Omit<Notice, "id"> | false;

/** Most urgent first. */
const NOTIFIERS: Record<string, Notifier> = {
  failed: ({ status: { phase, error, rows, isStale } }) =>
    phase === "failed" &&
    rows > 0 && {
      tone: "error",
      summary: `${isStale ? "These rows were read earlier" : "Loading stopped"}: ${error}`,
      details: [
        `${error}`,
        isStale
          ? "Reading again failed, so the rows that were loaded stay. They may not cover the range."
          : "The rows that came before it are shown.",
      ],
    },

  runaway: ({ runaway }) =>
    runaway !== null && {
      tone: "error",
      summary: `Stopped the pattern ${runaway}`,
      details: [
        `The pattern ${runaway} took too long on one line, so it was stopped and the rows were read again. It is refused until the page is reloaded.`,
      ],
    },

  reconnecting: ({ status: { reconnecting } }) =>
    reconnecting !== null && {
      tone: "warning",
      summary: `Reconnecting: ${reconnecting}`,
      details: [reconnecting, "Reading goes on from where it stopped, once the link is back."],
    },

  evicted: ({ status: { evicted, spill, phase }, timeZone }) => {
    if (!evicted) return false;
    const since = evicted.completeFrom === null ? "" : formatWallTime(evicted.completeFrom, timeZone).slice(0, 23);
    const dropped = `${countOf(evicted.rows, "older row")} dropped${since && `, complete from ${since}`}`;
    const whyNoDisk = spill?.problem
      ? `Rows beyond it are put on disk where that is possible, but ${spill.problem}.`
      : phase === "following" && "A live tail has no end, so it does not go on to fill the disk.";
    return {
      tone: "warning",
      summary: `Memory budget reached: ${dropped}. ${spill?.problem ? "No room on disk. " : ""}More than this belongs in ClickHouse`,
      details: [
        `This tab keeps the newest rows that fit its memory budget.${since && ` Every row from ${since} on is here.`}`,
        ...(whyNoDisk ? [whyNoDisk] : []),
        "Narrow the time range, or raise the budget under Settings. Logs that outgrow a browser belong in a ClickHouse source, which has no such limit.",
      ],
    };
  },

  noDisk: ({ status: { evicted, spill } }) =>
    !evicted &&
    Boolean(spill?.problem) && {
      tone: "info",
      summary: "No room on disk, so rows are held in memory",
      details: [
        `The rows of a large log are put on disk where that is possible, but ${spill?.problem}.`,
        "No row has been lost. If they outgrow the memory budget, the oldest will be dropped.",
      ],
    },

  problems: ({ status: { problems } }) => {
    const details = problems.map(({ message }) => message);
    return (
      details.length > 0 && {
        tone: "warning",
        summary: details.length > 1 ? `${details.length} problems: ${details[0]}` : `${details[0]}`,
        details,
      }
    );
  },

  operatorFailures: ({ status: { counts } }) =>
    counts.failed > 0 && {
      tone: "warning",
      summary: `${countOf(counts.failed, "row")} failed an operator`,
      details: ["Unless the operator's on_error drops them, such rows are kept, and their details give the reason."],
    },

  cut: ({ status: { counts } }) =>
    counts.cut > 0 && {
      tone: "warning",
      summary: `${countOf(counts.cut, "row")} cut`,
      details: ["An entry longer than 1 MB is cut there and marked. Its details say how much is missing."],
    },

  pinnedClock: ({ pinnedNowMs, timeZone }) =>
    pinnedNowMs !== null && {
      tone: "info",
      summary: `now() is pinned to ${formatWallTime(joinNanos(pinnedNowMs), timeZone).slice(0, 19)}`,
      details: [
        "The query's relative times are read against that moment. Choose a relative range or Live to release it.",
      ],
    },

  sampled: ({ status: { sampled } }) =>
    sampled !== null && {
      tone: "info",
      summary: `Sampling: ${formatCount(sampled.kept)} kept, ${formatCount(sampled.dropped)} dropped`,
      details: ["Errors and slow requests are all kept, with a share of the other traces."],
    },

  filtered: ({ status: { counts } }) =>
    counts.filtered > 0 && {
      tone: "info",
      summary: `${countOf(counts.filtered, "row")} left out by operators`,
      details: ["The source's own operators, such as filter and dedupe, took these rows out before the query."],
    },

  untimed: ({ status: { counts } }) =>
    counts.untimed > 0 && {
      tone: "info",
      summary: `${countOf(counts.untimed, "row")} with no time`,
      details: ["They show only when the range is All time, and never in the histogram."],
    },

  spilled: ({ status: { spill } }) =>
    Boolean(spill?.bytes) && {
      tone: "info",
      summary: `${formatBytes(spill?.bytes ?? 0)} on disk`,
      details: [
        "This log is too large for memory, so most of its rows are in the browser's private storage. All of them can be searched.",
        "They were masked before they were written, and are removed when this tab closes or opens another log.",
      ],
    },

  tableOperators: ({ status, source }) =>
    !status.holdsRows &&
    source.operators.length > 0 && {
      tone: "info",
      summary: "Operators shape the rows shown; filters and counts see the table's own columns",
      details: ["ClickHouse runs the filter, the histogram and the facets before the operators see any row."],
    },
};

export function noticesOf(situation: Situation): Notice[] {
  return Object.entries(NOTIFIERS).flatMap(([id, notifier]) => {
    const notice = notifier(situation);
    return notice ? [{ id, ...notice }] : [];
  });
}
