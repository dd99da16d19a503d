import { decodeText } from "../../model/entries.ts";
import { standardSynonym } from "../../model/levels.ts";
import type { ValueMap } from "../../model/value.ts";
import { byteSet, CLOSE_BRACKET, CR, DIGITS, ESC, hasText, LETTERS, PIPE, SPACE, skipSet } from "../ascii.ts";
import { escapeEnd } from "../text/ansi.ts";
import type { Origin, SubStream } from "./sub-streams.ts";
import { mostMatch, RFC_3339, readWrapperTime, type Unwrap, type Wrapper } from "./wrapper.ts";

const NAME_BYTES = byteSet(`${LETTERS}${DIGITS}._/-`);
const MAX_NAME_BYTES = 400;
const RESET = "\x1b[0m";
const STARTS_WITH_TIME = new RegExp(`^${RFC_3339}(?: |$)`);

const nameEnd = (bytes: Uint8Array, start: number, end: number): number =>
  skipSet(NAME_BYTES, bytes, start, Math.min(end, start + MAX_NAME_BYTES));

/** The head's last line may be cut short, if there were enough lines to fill it. */
function allOrAllButLast(lines: readonly string[], pattern: RegExp): boolean {
  return (lines.length > 2 ? lines.slice(0, -1) : lines).every((line) => pattern.test(line));
}

/** Whether `--timestamps` was given: then every line has a time after its prefix. */
function hasTimes(head: readonly string[], prefix: RegExp): boolean {
  const texts = head.filter((line) => prefix.test(line)).map((line) => line.replace(prefix, ""));
  return allOrAllButLast(texts, STARTS_WITH_TIME);
}

function addAfterTime(
  stream: SubStream | undefined,
  isTimed: boolean,
  bytes: Uint8Array,
  start: number,
  end: number,
  origin: Origin,
): boolean {
  const text = isTimed ? readWrapperTime(bytes, start, end, origin) : -1;
  stream?.add(bytes, Math.max(start, text), end, origin);
  return stream !== undefined;
}

/** `TIME text`. */
export const unwrapTimestamped: Unwrap = (bytes, start, end, origin, to) =>
  addAfterTime(to.main, true, bytes, start, end, origin);

const NANOSECOND_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{9}(?:Z|[+-]\d\d:\d\d)(?: |$)/;
const WHOLE_LINE = /^(?:\{\s*"|\t| {2,}at |\[?\d{4}[-/]\d\d[-/]\d\d|[IWEF]\d{4} \d|[\w.]+=)/;

/** A logger's own time looks the same, so the text after it must show that it was a whole line by itself. */
export const timestamped: Wrapper = {
  name: "logs --timestamps",
  sample: '2026-01-15T09:30:00.000000001Z hello\n2026-01-15T09:30:00.000000002Z {"msg":"ready"}',
  recognise(head) {
    const isTimed = allOrAllButLast(head, NANOSECOND_TIME);
    return isTimed && head.some((line) => WHOLE_LINE.test(line.replace(NANOSECOND_TIME, "")))
      ? unwrapTimestamped
      : undefined;
  },
};

const POD_PREFIX = /^\[pod\/[\w.-]+\/[\w.-]+\](?: |$)/;

function podColumns(name: string): ValueMap {
  const [, pod = "", container = ""] = name.split("/");
  return { pod, container };
}

export const kubectl: Wrapper = {
  name: "kubectl logs --prefix",
  sample: "[pod/web-6d4b7/app] 2026-01-15T09:30:00.000000001Z hello",
  recognise(head) {
    if (!mostMatch(head, POD_PREFIX)) return undefined;
    const isTimed = hasTimes(head, POD_PREFIX);
    return (bytes, start, end, origin, to) => {
      const close = nameEnd(bytes, start + 1, end);
      if (!hasText("[pod/", bytes, start, end) || bytes[close] !== CLOSE_BRACKET) return false;
      const stream = to.get(decodeText(bytes, start + 1, close), podColumns);
      return addAfterTime(stream, isTimed, bytes, Math.min(end, close + 2), end, origin);
    };
  },
};

const SERVICE_PREFIX = /^\r?([A-Za-z\d][\w.-]*) +\|(?: |$)/;
const PROGRESS = /^\s*(?:✔ )?(?:Container|Network|Volume|Attaching to|Creating|Starting|\[\+\]) /;
const containerColumns = (name: string): ValueMap => ({ container_name: name });

/** Loggers also write `word | text`, but Compose numbers or pads its names or adds a time, and they are not levels. */
function isCompose(head: readonly string[]): boolean {
  const lines = head.filter((line) => !PROGRESS.test(line));
  const prefixes = lines.map((line) => SERVICE_PREFIX.exec(line)).filter((match) => match !== null);
  if (!mostMatch(lines, SERVICE_PREFIX)) return false;
  if (prefixes.some(([, name = ""]) => standardSynonym(name) || !/[A-Za-z]{2}/.test(name))) return false;
  if (prefixes.every((match) => NANOSECOND_TIME.test(match.input.slice(match[0].length)))) return true;
  return (
    prefixes.every(([, name = ""]) => /[-_]\d+$/.test(name)) || prefixes.some(([prefix]) => prefix.includes("  |"))
  );
}

export const compose: Wrapper = {
  name: "docker compose logs",
  sample: "\x1b[36mweb-1  | \x1b[0m2026-01-15T09:30:00.000000001Z hello",
  recognise(head) {
    if (!isCompose(head)) return undefined;
    const isTimed = hasTimes(head, SERVICE_PREFIX);
    return (bytes, start, end, origin, to) => {
      let name = start;
      while (name < end && (bytes[name] === ESC || bytes[name] === CR))
        name = bytes[name] === CR ? name + 1 : escapeEnd(bytes, name, end);
      const padding = nameEnd(bytes, name, end);
      let at = padding;
      while (at < end && bytes[at] === SPACE) at++;
      if (padding === name || at === padding || bytes[at++] !== PIPE) return false;
      // The prefix's colour ends before or after its last space, by Compose's version.
      for (const part of [RESET, " ", RESET]) if (hasText(part, bytes, at, end)) at += part.length;
      return addAfterTime(to.get(decodeText(bytes, name, padding), containerColumns), isTimed, bytes, at, end, origin);
    };
  },
};
