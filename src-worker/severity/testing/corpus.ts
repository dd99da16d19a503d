import { readFileSync } from "node:fs";
import { read } from "../../testing/read.ts";

interface LabelledEntry {
  level: string;
  /** UTC without trailing zeros, or null. */
  time: string | null;
  text: string;
}

interface LabelledStream {
  name: string;
  entries: LabelledEntry[];
}

const LEVELS: Record<string, string> = {
  F: "FATAL",
  C: "CRITICAL",
  E: "ERROR",
  W: "WARN",
  I: "INFO",
  D: "DEBUG",
  T: "TRACE",
  "?": "UNKNOWN",
};

/** The format is described at the top of `fixtures/corpus.txt`. */
export function loadCorpus(path: string | URL): LabelledStream[] {
  const streams: LabelledStream[] = [];
  for (const line of readFileSync(path, "utf8").replaceAll("⇥", "\t").split("\n")) {
    if (line === "" || line.startsWith("//")) continue;
    const entries = streams.at(-1)?.entries ?? [];
    const [, level = "", time = "", text = ""] = /^(\S) (\S+) (.*)/.exec(line) ?? [];
    if (line.startsWith("# ")) streams.push({ name: line.slice(2), entries: [] });
    else if (line.startsWith("+")) entries.at(-1)!.text += `\n${line.slice(2)}`;
    else {
      const full = time.includes("T") ? time : `2026-01-15T09:30:${time}`;
      entries.push({ level: LEVELS[level]!, time: time === "-" ? null : full, text });
    }
  }
  return streams;
}

const textOf = ({ entries }: LabelledStream): string => entries.map(({ text }) => `${text}\n`).join("");

export function readLabelled(stream: LabelledStream): LabelledEntry[] {
  // Late on the corpus's day, so that a time of day with no date falls on it.
  return read(textOf(stream), { modifiedMs: Date.UTC(2026, 0, 15, 23) }).rows.map(({ level, time, text }) => ({
    level,
    time: time?.replace(/\.?0*Z$/, "") ?? null,
    text,
  }));
}
