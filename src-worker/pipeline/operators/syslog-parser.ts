import * as z from "zod";
import { standardSynonym } from "../../model/levels.ts";
import { parseIsoTime } from "../../model/time.ts";
import { setKey, type Value, type ValueMap } from "../../model/value.ts";
import { fail } from "../failure.ts";
import { layoutReader } from "../time/layout-reader.ts";
import { gotimeParts } from "../time/layouts.ts";
import { defineParser } from "./parser.ts";
import { location } from "./settings.ts";
import { clockAt } from "./time-parser.ts";

const SEVERITIES = ["emerg", "alert", "crit", "err", "warning", "notice", "info", "debug"];
const FACILITIES = [
  ..."kern user mail daemon auth syslog lpr news uucp cron authpriv ftp ntp security console solaris-cron".split(" "),
  ...[0, 1, 2, 3, 4, 5, 6, 7].map((number) => `local${number}`),
];

const RFC3164 =
  /^([A-Z][a-z]{2} [ \d]?\d \d\d:\d\d:\d\d(?:\.\d+)?|\d{4}-\S+)(?: (\S*[^\s:]))?(?: ([^\s:[]+)(?:\[([^\]]*)\])?:)?(?: (.*))?$/s;
const RFC5424 = /^(\d{1,2}) (\S+) (\S+) (\S+) (\S+) (\S+) (.*)$/s;
const ELEMENT = /\[([^\s\]]+)((?: [^\s=\]]+="(?:[^"\\]|\\.)*")*)\]/gsy;
const PARAMETER = / ([^=]+)="((?:[^"\\]|\\.)*)"/gs;

interface Message {
  stamp: string;
  fields: Record<string, Value | undefined>;
}

function readRfc3164(text: string): Message {
  const [, stamp = "", hostname, appname, proc_id, message] = RFC3164.exec(text) ?? fail("not an RFC 3164 message");
  return { stamp, fields: { hostname, appname, proc_id, message } };
}

function readRfc5424(text: string): Message {
  const [, version, stamp = "", ...parts] = RFC5424.exec(text) ?? fail("not an RFC 5424 message");
  const rest = parts.pop()!;
  const [hostname, appname, proc_id, msg_id] = parts.map((part) => (part === "-" ? undefined : part));
  const data: ValueMap = {};
  let end = 0;
  for (const [element, id, written] of rest.matchAll(ELEMENT)) {
    const parameters: ValueMap = {};
    for (const [, name, value] of written!.matchAll(PARAMETER)) {
      setKey(parameters, name!, value!.replace(/\\(["\\\]])/g, "$1"));
    }
    setKey(data, id!, parameters);
    end += element.length;
  }
  if (end === 0 && !/^-(?: |$)/.test(rest)) fail("the structured data is malformed");
  const message = rest.slice(end || 1).replace(/^ \ufeff?/, "");
  const structured_data = end > 0 ? data : undefined;
  return { stamp, fields: { version: Number(version), hostname, appname, proc_id, msg_id, structured_data, message } };
}

export const syslogParser = defineParser(
  "Parses a syslog message, and sets the time and the level",
  {
    protocol: z.enum(["rfc3164", "rfc5424"]),
    location: location.default("UTC").describe("The zone of times that name none"),
    enable_octet_counting: z.boolean().default(false).describe("Each message starts with its length"),
    allow_skip_pri_header: z.boolean().default(false).describe("Accept messages with no <priority>"),
    non_transparent_framing_trailer: z.enum(["LF", "NUL"]).optional(),
  },
  (settings, clock) => {
    const zoned = clockAt(clock, settings.location);
    const readShortTime = layoutReader(gotimeParts("Jan _2 15:04:05"), zoned);
    const read = settings.protocol === "rfc3164" ? readRfc3164 : readRfc5424;
    return (text, record) => {
      let framed = settings.enable_octet_counting ? text.replace(/^\d+ /, "") : text;
      if (settings.non_transparent_framing_trailer && framed.endsWith("\0")) framed = framed.slice(0, -1);
      const [header = "", digits] = /^<(\d{1,3})>/.exec(framed) ?? [];
      if (digits === undefined && !settings.allow_skip_pri_header) fail("the message does not start with a <priority>");
      const priority = Number(digits);
      if (priority >= FACILITIES.length * 8) fail(`${priority} is not a syslog priority`);
      const { stamp, fields } = read(framed.slice(header.length));
      if (stamp !== "-") {
        record.time = parseIsoTime(stamp, zoned.timeZone) ?? readShortTime(stamp) ?? fail(`"${stamp}" is not a time`);
      }
      if (digits !== undefined) {
        Object.assign(fields, { priority, facility: priority >> 3, facility_text: FACILITIES[priority >> 3] });
        record.level = standardSynonym(SEVERITIES[priority & 7]!);
      }
      return Object.fromEntries(Object.entries(fields).filter(([, value]) => (value ?? "") !== "")) as ValueMap;
    };
  },
);
