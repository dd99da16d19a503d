/** The fields that are worked out rather than read. */

import { toQuantity } from "../../language/quantity.ts";
import { getKey, isMap, type Value, type ValueMap } from "../../model/value.ts";

/** Kubernetes makes the random parts of names from these, so that they spell no words. */
const RANDOM = "[bcdfghjklmnpqrstvwxz2456789]";
const POD_ENDINGS = [
  new RegExp(`-(?:${RANDOM}{5,10}|[\\da-f]{8,10})-[a-z\\d]{5}$`),
  // A job that a schedule started, a daemon set or a job, and a stateful set.
  /-\d{8,}-[a-z\d]{5}$/,
  new RegExp(`-${RANDOM}{5}$`),
  /-\d+$/,
];
const FILE_ENDING =
  /(?:[.-]\d{4}-?\d\d-?\d\d[\dT_-]*|\.\d+|\.(?:gz|zst|xz|bz2|log|txt|out|err|json|jsonl|ndjson|csv|tsv|old)| \(\d+\))$/i;

export function workloadOf(pod: string): string {
  const ending = POD_ENDINGS.find((pattern) => pattern.test(pod));
  return ending ? pod.replace(ending, "") : pod;
}

const textOf = (value: Value | undefined): string | undefined => (typeof value === "string" && value) || undefined;

/** A login's session and a user's manager hold many programs, so there the program's own name says more. */
function serviceOfUnit(columns: ValueMap): string | undefined {
  const unit = textOf(getKey(columns, "unit")) ?? "";
  return /^(?!user@)([^@]+)(?:@.*)?\.service$/.exec(unit)?.[1] ?? textOf(getKey(columns, "identifier"));
}

/** The service of a pod, a container or a systemd unit. */
export function serviceOfPlace(columns: ValueMap): string | undefined {
  const pod = textOf(getKey(columns, "pod"));
  if (pod) return workloadOf(pod);
  const labels = getKey(columns, "labels");
  const composed = isMap(labels) ? textOf(getKey(labels, "com.docker.compose.service")) : undefined;
  const container = textOf(getKey(columns, "container_name"))?.replace(/[-_]\d+$|\.\d+\.[a-z\d]{25}$/, "");
  return composed ?? container ?? serviceOfUnit(columns);
}

export function serviceOfFile(columns: ValueMap): string | undefined {
  const file = textOf(getKey(columns, "file"))?.split(/[/\\]/).at(-1);
  let name = file;
  while (name && FILE_ENDING.test(name)) name = name.replace(FILE_ENDING, "");
  return name && name === file ? name.replace(/(?<=.)\.[a-z]{1,4}$/i, "") : name || file;
}

/** Without the query string, and without the scheme and host that a proxy is asked for. */
export function pathOf(target: string): string {
  const path = target.replace(/^[a-z][a-z\d+]*:\/\/[^/?#]*/i, "");
  const end = path.search(/[?#]/);
  return (end < 0 ? path : path.slice(0, end)) || "/";
}

/** A number, a UUID, a long hexadecimal, `ORD-1234`, or a long token with digits in two places. `v2` and `oauth2` are not. */
const ID_SEGMENT =
  /(?<=\/)(?:\d[\d-]*|[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|(?=[a-f]*\d)[\da-f]{7,}|[a-z]{1,8}[-_]?\d{3,}|(?=[\w-]{12})[a-z_-]*\d+[a-z]+\d[\w-]*)(?=\/|$)/gi;

export function routeOf(path: string): string {
  return path.replace(ID_SEGMENT, ":id");
}

const NUMBER = /^\d+(?:\.\d+)?(?:e[+-]?\d+)?$/i;
const UNIT_WORDS: readonly (readonly [RegExp, string])[] = [
  [/^(?:milli|ms)/, "ms"],
  [/^(?:micro|us|µs|μs)/, "us"],
  [/^n/, "ns"],
  [/^s/, "s"],
  [/^min/, "m"],
];

/** `unitMs` is that of a bare number, or 0 if it is not known. */
export function durationMs(written: string, unitMs: number): number | undefined {
  // Twelve digits drop the noise of multiplying: 0.007 s is 7 ms, not 7.000000000000001.
  if (NUMBER.test(written)) return unitMs > 0 ? Number((Number(written) * unitMs).toPrecision(12)) : undefined;
  const [, amount, word] = /^([\d.]+) ?([a-zµμ]+)$/.exec(written) ?? [];
  const unit = UNIT_WORDS.find(([pattern]) => word && pattern.test(word))?.[1];
  const quantity = toQuantity(unit ? `${amount}${unit}` : written);
  return quantity?.kind === "duration" ? quantity.amount : undefined;
}

const AMOUNT =
  "((?:\\d+[hm])+[\\d.]+s|\\d+(?:\\.\\d+)? ?(?:[mnuµμ]?s|m?secs?|(?:milli|micro|nano)?seconds?|millis|mins?|minutes?))\\b";
const STATED = new RegExp(
  `\\b(?:took|taken|elapsed|elapsed[ _]time|duration|latency|(?:response|execution|processing|request)[ _]time)[:=]? ?${AMOUNT}`,
  "i",
);
const DONE_IN = new RegExp(
  `\\b(?:[a-z]{2,}ed|done|ready|complete|built|ran|sent|read|wrote|OK)\\b([^\\n;]{0,200}?) in ${AMOUNT}`,
  "i",
);
const STILL_TO_COME = /\b(?:will|retry|retrying|again|next|expires?|scheduled|restarting|reconnect(?:ing)?|due)\b/i;

/** `took 12 ms` and `Completed 200 OK in 12ms`, but not `failed, retrying in 5s`. */
export function durationInText(text: string): number | undefined {
  const stated = STATED.exec(text)?.[1];
  const done = stated === undefined && text.includes(" in ") ? DONE_IN.exec(text) : null;
  const written = stated ?? (done && !STILL_TO_COME.test(done[0]) ? done[2] : undefined);
  return written === undefined ? undefined : durationMs(written.toLowerCase(), 0);
}
