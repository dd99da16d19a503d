import { ACCESS_FIELDS, PARSED_FIELDS } from "../../model/parsed.ts";
import { ID_KEYS } from "../scan/general-header.ts";
import { WordTable } from "../word-table.ts";

/** A field's place in `PARSED_FIELDS`. Those that follow only serve to work out others. */
export const SLOT_NAMES = [...PARSED_FIELDS, "program", "pod", "request", "caller"] as const;
export type SlotName = (typeof SLOT_NAMES)[number];
export const SLOT = Object.fromEntries(SLOT_NAMES.map((name, slot) => [name, slot])) as Readonly<
  Record<SlotName, number>
>;

export function slotOf(name: string | undefined): number | undefined {
  const slot = (PARSED_FIELDS as readonly (string | undefined)[]).indexOf(name);
  return slot < 0 ? undefined : slot;
}

export const maskOf = (names: readonly SlotName[]): number => names.reduce((mask, name) => mask | (1 << SLOT[name]), 0);
export const ACCESS_MASK = maskOf([...ACCESS_FIELDS, "request"]);
export const ID_MASK = maskOf(["trace_id", "span_id", "parent_span_id", "request_id"]);

export const UNIT_MS = { s: 1000, ms: 1, us: 1e-3, ns: 1e-6 } as const;

/** What a key holds. Of two keys for one field the lower rank wins, and else the first. */
export interface KeyMeaning {
  slot: number;
  rank: number;
  /** Milliseconds in the unit of a bare number, or 0 where the key does not say. */
  unitMs: number;
  /** It may hold another logger's whole line: `log` always does. */
  holds?: "line" | "message";
  /** The id is only a part of the value. Google Cloud's is `projects/shop/traces/ID`. */
  form?: "traceparent" | "google";
}

type Row = readonly [words: string, meaning: KeyMeaning];

const keys = (name: SlotName, ...ranked: string[]): Row[] =>
  ranked.map((words, rank) => [
    words,
    { slot: SLOT[name], rank, unitMs: 0, holds: name === "msg" ? "message" : undefined },
  ]);

const DURATIONS =
  "duration elapsed elapsedtime latency took responsetime requesttime requestduration timetaken executiontime " +
  "processingtime querytime dur";
const UNIT_ENDINGS = { ms: "ms millis milliseconds msec", s: "s sec secs seconds", us: "us micros", ns: "ns nanos" };
const duration = (words: string, unitMs: number, rank = 0): Row => [words, { slot: SLOT.duration_ms, rank, unitMs }];
const withEndings = (endings: string): string =>
  endings
    .split(" ")
    .flatMap((ending) => DURATIONS.split(" ").map((word) => word + ending))
    .join(" ");

/** Letter case and `_-.@` make no difference, and a key may be a path through nested objects. */
export const FIELD_KEYS = new WordTable<KeyMeaning>([
  ...keys(
    "msg",
    "msg",
    "message",
    "m renderedmessage shortmessage textpayload logmessage",
    "mt messagetemplate event body text",
  ),
  ["log", { slot: SLOT.msg, rank: 2, unitMs: 0, holds: "line" }],
  ...keys(
    "service",
    "service servicename resourceservicename ddservice servicecontextservice",
    "app appname application",
  ),
  ...keys("program", "kubernetescontainername containername", "syslogidentifier", "comm"),
  ...keys("pod", "kubernetespodname k8spodname"),
  ...keys("host", "hostname host hosthostname machinename"),
  ...keys("pid", "pid processpid processid"),
  ...keys("thread", "thread threadname processthreadname", "threadid"),
  ...keys("logger", "logger loggername loglogger sourcecontext", "category channel"),
  ...keys("lineno", "lineno linenumber srcline sourceline logoriginfileline"),
  ...keys("caller", "caller srcfile sourcefile logoriginfilename"),
  ...keys("trace_id", ID_KEYS.trace_id, "tr"),
  ["trace logginggoogleapiscomtrace", { slot: SLOT.trace_id, rank: 2, unitMs: 0, form: "google" }],
  ...keys("span_id", ID_KEYS.span_id, "sp"),
  ...keys("parent_span_id", ID_KEYS.parent_span_id),
  ...keys("request_id", ID_KEYS.request_id),
  [
    "traceparent httptraceparent requestheaderstraceparent reqheaderstraceparent",
    { slot: SLOT.trace_id, rank: 2, unitMs: 0, form: "traceparent" },
  ],
  duration(`${DURATIONS} httprequestlatency`, 0, 1),
  ...Object.entries(UNIT_ENDINGS).map(([unit, endings]) =>
    duration(withEndings(endings), UNIT_MS[unit as keyof typeof UNIT_MS]),
  ),
  // pino-http, MongoDB and IIS count milliseconds, nginx and MySQL seconds, and Elastic's schema nanoseconds.
  duration("responsetime attrdurationmillis timetaken", UNIT_MS.ms, 1),
  duration("requesttime querytime rt", UNIT_MS.s, 1),
  duration("eventduration", UNIT_MS.ns, 1),
  ...keys(
    "client",
    "client clientip clientaddress requestclientip clienthost cip",
    "remoteaddr remoteip remoteaddress requestremoteip reqremoteaddress httprequestremoteip downstreamremoteaddress " +
      "clientaddr sourceip ip fwd",
  ),
  ...keys("user", "user remoteuser csusername clientusername username"),
  ...keys(
    "method",
    "method requestmethod reqmethod httpmethod httprequestmethod httprequestrequestmethod csmethod verb",
  ),
  ...keys(
    "path",
    "path urlpath requestpath csuristem httppath httptarget",
    "uri url requesturi requesturl requrl urloriginal httpurl httprequestrequesturl",
  ),
  ...keys("route", "route httproute"),
  ...keys("request", "request"),
  ...keys(
    "status",
    "statuscode httpstatus httpstatuscode httpresponsestatuscode responsecode responsestatus responsestatuscode " +
      "resstatuscode downstreamstatus scstatus httprequeststatus",
    "status",
  ),
  ...keys(
    "bytes",
    "bytes bodybytessent scbytes responsesize downstreamcontentsize httpresponsebodybytes httprequestresponsesize",
    "bytessent size",
  ),
  ...keys("referer", "referer referrer httpreferer httpreferrer csreferer httprequestreferer reqheadersreferer"),
  ...keys(
    "agent",
    "agent useragent httpuseragent csuseragent useragentoriginal httprequestuseragent reqheadersuseragent requestuseragent",
  ),
]);

/** Keys whose values have columns of their own, so that a row need not show them again. */
export const COLUMN_KEYS =
  /^[@_]*(?:time|timestamp|ts|t|asctime|datetime|realtime_timestamp|level|lvl|l|log\.level|level_?name|detected_level|severity)$/i;
