// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the placeholder that users write in `href`
import type { Subject } from "../grammar/tokenizer.ts";

type Examples = Record<string, [example: string, meaning: string][]>;

/** The syntax help, by heading. It has to fit on one screen. */
export const EXAMPLES: Readonly<Record<Subject["language"], Examples>> = {
  Query: {
    "Search text": [
      ["timeout", "anywhere in the line, in any case"],
      ['"reset by peer"', "a phrase"],
      ["connection pool", "both words"],
      ["(timeout or refused) and not retry", "logic"],
    ],
    "Compare a field": [
      ["severity >= warn", "that level or worse"],
      ["duration_ms > 500", "also  =  !=  <  <=  >="],
      ["service in [checkout, payments]", "one of a list"],
      ["not service = payments", "keeps rows with no service too"],
      ["trace_id is not null", "present and not empty"],
      ["http.status = 500", "a nested key"],
    ],
    "Match text in a field": [
      ["message contains failed", "also starts with, ends with"],
      ['message ~ "took \\d+ms"', "a regex;  !~  is the opposite"],
      ['path like "/api/%"', "% is any text; ilike ignores case"],
      ["tags has eu", "a member, a key or a substring"],
      ["message|len > 200", "after a modifier"],
    ],
    Time: [
      ["time > ago(15m)", "also now(), today(), startOf(week)"],
      ['time < "2026-01-15 09:30"', "in the page's time zone"],
    ],
    "Count, chart and reshape": [
      ["severity >= error | top service", "the commonest values"],
      ["| stats count(), p95(duration_ms) by service", "also sum, avg, min, max, dc"],
      ["| timechart count() by severity", "a chart over time"],
      ["| sort -duration_ms | head 20", "the slowest rows"],
      ['| parse "took <ms>ms" | where ms > 100', "a field from text; also eval, dedup"],
    ],
  },
  Fields: {
    "Choose columns": [
      ["time, severity, body", "the whole line"],
      ["service, message", "keys of a JSON or logfmt line"],
      ["http.status as status", "a nested key, with a heading"],
      ['errors.0, body["a key"]', "a list item; a key in quotes"],
    ],
    "Change the value": [
      ["body|firstline", "also lastline, oneline, lines(3)"],
      ["body|chars(80)", "also chars(10, 80), slice(-20)"],
      ['path|split("/")|slice(-1)|join', "modifiers apply in order"],
      ["message|lower", "also upper, len, str, type, json"],
    ],
    "Change the look": [
      ["body|format|highlight", "lay out and colour JSON"],
      ["query|fmt(sql)|hl(sql)", "the same for SQL"],
      ['trace_id|href("https://host/${value}")', "a link"],
    ],
  },
};
