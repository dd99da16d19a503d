import { facet, listFields } from "../../src-worker/engine/answers/fields.ts";
import { patterns } from "../../src-worker/engine/answers/patterns.ts";
import { shownRows } from "../../src-worker/engine/answers/rows.ts";
import { type Answer, ask, foundNothing, objectOf } from "../../src-worker/engine/ask.ts";
import type { Session } from "../../src-worker/engine/session.ts";
import { fieldValues } from "../../src-worker/format/values.ts";
import { parseFields } from "../../src-worker/language/parse-fields.ts";
import { printPath } from "../../src-worker/language/print.ts";
import { EVERY_ROW, nameOf } from "../../src-worker/language/stages/plan.ts";
import { countOf } from "../../src-worker/model/count-of.ts";
import { UserError } from "../../src-worker/model/errors.ts";
import { PIECE_BYTES } from "../../src-worker/model/feed.ts";
import { stringifyJson } from "../../src-worker/model/json.ts";
import { descriptorOf } from "../../src-worker/model/kinds/kinds.ts";
import { pace } from "../../src-worker/model/pace.ts";
import { columnFor } from "../../src-worker/model/parsed.ts";
import type { Cells } from "../../src-worker/model/plan.ts";
import { scopeKeysOf } from "../../src-worker/model/source/parts.ts";
import { joinNanos, type TimeRange, UNIT_MS } from "../../src-worker/model/time.ts";
import type { Value } from "../../src-worker/model/value.ts";
import { Inquiry, type InquiryPorts, timeText } from "./inquiry.ts";
import { DEFAULT_ROWS, type Job, MAX_ROWS, type QuestionName, type RequestOf } from "./questions.ts";

/** Each question's answer, as the JSON text of its reply. */

/** How many rows, patterns or spans an agent gets unless it asks for more. */
const BRIEF_ITEMS = 20;
const BRIEF_SUSPECTS = 5;
const BRIEF_REASONS = 4;
const DESCRIBED_FIELDS = 60;
/** The most text that the rows of one reply take. */
const MAX_ROW_BYTES = { whole: 16 * 2 ** 20, brief: 2 ** 17 };
const LONG_ROW = 10_000;
const LOOKS_LIKE_SQL = /^\s*select\s.+\sfrom\s/is;
/** A row's neighbours are looked for this far from `at`, where no range is given. */
const CONTEXT_REACH = joinNanos(15 * UNIT_MS.m);

type Answerer<Name extends QuestionName> = (inquiry: Inquiry, request: RequestOf<Name>) => Promise<string>;

/** `rows` are JSON texts already, since their numbers keep digits that `JSON.stringify` would lose. */
function reply(inquiry: Inquiry, body: object, link: string, rows?: string[]): string {
  const text = JSON.stringify({ ...body, ...inquiry.admissions(), link });
  return rows ? `{"rows":[${rows.join(",")}],${text.slice(1)}` : text;
}

const rangeText = ({ from, to }: TimeRange): { from: string; to: string } => ({
  from: timeText(from),
  to: timeText(to),
});

function cutCells(inquiry: Inquiry, cells: Cells): Cells {
  return cells.map((cell) => (cell === undefined ? cell : inquiry.cut(cell)));
}

/** As many of the rows as fit in a reply, from the end that a limit would keep. */
async function fitting(
  inquiry: Inquiry,
  answer: Pick<Answer, "columns"> & { batches: Answer["batches"] | Cells[][] },
  keeps: "first" | "newest",
): Promise<string[]> {
  const maxBytes = MAX_ROW_BYTES[inquiry.job.manner === "brief" ? "brief" : "whole"];
  const rows: string[] = [];
  let [bytes, isFull] = [0, false];
  for await (const batch of answer.batches) {
    for (const cells of batch) {
      const row = stringifyJson(objectOf(answer, cutCells(inquiry, cells)));
      rows.push(row);
      for (bytes += Buffer.byteLength(row); bytes > maxBytes; isFull = true) {
        bytes -= Buffer.byteLength((keeps === "first" ? rows.pop() : rows.shift()) ?? "");
      }
      if (isFull && keeps === "first") break;
      // Values that stages made may be huge, and the thread's memory is checked only in a pause.
      if (row.length > LONG_ROW) await pace(inquiry.signal);
    }
    if (isFull && keeps === "first") break;
  }
  if (isFull) inquiry.omit(`A reply holds ${maxBytes / 1024} KiB of rows at most. Ask for fewer fields`);
  return rows;
}

/** A line for the heading, one for each batch, and a last one. A missing value is left out of its row. */
async function streamRows(
  inquiry: Inquiry,
  { session, question, fields }: Awaited<ReturnType<Inquiry["open"]>>,
  answer: Answer,
  link: string,
): Promise<string> {
  const { signal } = inquiry;
  const { columns, total, shape } = answer;
  const empty = await foundNothing(session, question, answer, signal);
  let heading = `${JSON.stringify({ columns, total, shape, empty, link })}\n`;
  const write = async (line: string): Promise<void> => {
    await inquiry.ports.write(`${heading}${line}\n`);
    heading = "";
  };
  if (inquiry.job.manner === "styled" && shape === "lines" && answer.rows) {
    const lister = new (await import("../../src-worker/engine/listing.ts")).Lister(session, fields);
    for await (const rows of answer.rows) {
      await write(JSON.stringify({ listing: await lister.list(rows, question.filter, signal) }));
    }
  } else {
    for await (const batch of answer.batches) {
      let rows = "";
      for (const [index, cells] of batch.entries()) {
        const entries = cutCells(inquiry, cells).map((cell, at) => [columns[at], cell]);
        const row = stringifyJson(Object.fromEntries(entries.filter(([, cell]) => cell !== undefined)) as Value);
        rows += rows === "" ? row : `,${row}`;
        if (rows.length < PIECE_BYTES && index < batch.length - 1) continue;
        await write(`{"rows":[${rows}]}`);
        rows = "";
      }
    }
  }
  const { truncated, remarks } = inquiry.admissions();
  const ending = { truncated: truncated || answer.truncated, remarks, incomplete: inquiry.isIncomplete };
  return `${heading}${JSON.stringify(ending)}\n`;
}

/** The usual reasons for which a script or an agent takes a wrong question for a quiet log. */
function explainNothing(inquiry: Inquiry, session: Session, text: string): void {
  const { extent } = session.status();
  const { from, to } = inquiry.range;
  if (extent?.from && extent.to && ((from ?? extent.from) >= extent.to || (to ?? extent.to) <= extent.from)) {
    inquiry.remark(
      `The source's rows are all outside the range: from ${timeText(extent.from)} to ${timeText(extent.to)}`,
    );
  }
  if (LOOKS_LIKE_SQL.test(text)) {
    inquiry.remark("ask is not SQL, so its words were searched for. Write it like: severity = error | stats count()");
  }
}

const answerAsk: Answerer<"ask"> = async (inquiry, request) => {
  const { manner } = inquiry.job;
  const isStreamed = manner === "stream" || manner === "styled";
  const opened = await inquiry.open(request.ask, request.fields);
  const { session, question, fields } = opened;
  const wanted = request.limit ?? (manner === "brief" ? BRIEF_ITEMS : DEFAULT_ROWS);
  const limit = isStreamed ? request.limit : Math.min(wanted, MAX_ROWS);
  const answer = await ask(session, question, { fields, limit }, inquiry.signal);
  const { columns, total } = answer;
  inquiry.remark(...answer.remarks);
  const link = inquiry.link({ query: question.text, columns: fields && request.fields });
  if (isStreamed) return streamRows(inquiry, opened, answer, link);

  if (await foundNothing(session, question, answer, inquiry.signal)) explainNothing(inquiry, session, request.ask);
  const isGrouped = answer.shape === "groups";
  const keeps = isGrouped || question.stages.some(({ type }) => type === "sort") ? "first" : "newest";
  const rows = await fitting(inquiry, answer, keeps);
  if (rows.length < total) {
    const advice = wanted >= MAX_ROWS ? `A reply holds ${countOf(MAX_ROWS, "row")} at most` : "limit sets how many";
    inquiry.omit(`These are the ${keeps} ${rows.length} of ${countOf(total, isGrouped ? "group" : "row")}. ${advice}`);
  }
  return reply(inquiry, { columns, total }, link, rows);
};

const answerDescribe: Answerer<"describe"> = async (inquiry) => {
  const { signal } = inquiry;
  const { session, question } = await inquiry.open("");
  const { filter } = question;
  const countsBy = async (field: string): Promise<object> => {
    const { top, other } = await facet(session, filter, field, BRIEF_ITEMS, "", signal);
    if (other > 0) inquiry.omit(`${countOf(other, "row")} have rarer values of ${field}`);
    return { field, top: top.map(({ label, count }) => ({ value: inquiry.cutText(label), count })) };
  };
  const column = columnFor("service", session.dataset.columns);
  const service = session.status().holdsRows ? "parsed.service" : column && printPath([column]);
  const selection = session.select(filter);
  const extent = await selection.extent(signal);
  const fields = (await listFields(session, filter, signal)).filter(({ share }) => share > 0);
  const body = {
    total: await selection.count(signal),
    extent: extent && rangeText(extent),
    severities: await countsBy("severity"),
    services: service ? await countsBy(service) : null,
    fields: inquiry
      .firstOf(fields, DESCRIBED_FIELDS, "field")
      .map(({ name, type, share }) => ({ name: inquiry.cutText(name), type, share: Number(share.toPrecision(2)) })),
    scopeKeys: scopeKeysOf(inquiry.job.source),
  };
  return reply(inquiry, body, inquiry.link({ query: "" }));
};

const answerPatterns: Answerer<"patterns"> = async (inquiry, { ask: text, limit = BRIEF_ITEMS }) => {
  const { session, question } = await inquiry.open(text);
  let found = await patterns(session, question.filter, inquiry.signal);
  while (found.basis === "partial") found = await patterns(session, question.filter, inquiry.signal);
  const groups = found.groups.slice(0, limit);
  const others = found.rows - groups.reduce((sum, { count }) => sum + count, 0);
  if (others > 0) inquiry.omit(`${countOf(others, "row")} have rarer patterns than these ${groups.length}`);
  if (found.basis === "sample") inquiry.omit("The counts are those of the sample");
  const listed = groups.map(({ label, term, count, levels }) => {
    const pattern = inquiry.cutText(label);
    const severities = Object.fromEntries(levels.map((each) => [each.level, each.count]));
    return { pattern, count, severities, query: pattern === label ? term : undefined };
  });
  return reply(inquiry, { patterns: listed, total: found.rows }, inquiry.link({ query: text, tab: "patterns" }));
};

const answerContext: Answerer<"context"> = async (inquiry, request) => {
  const { before, after, sameStream } = request;
  const { signal } = inquiry;
  const at = inquiry.instant(request.at);
  if (at !== undefined && request.from === undefined && request.to === undefined) {
    inquiry.range = { from: at - CONTEXT_REACH, to: at + CONTEXT_REACH };
  }
  const { session, question, fields: chosen } = await inquiry.open(request.ask, request.fields);
  const { filter } = question;
  const selection = session.select({ ...filter, range: { ...filter.range, from: at ?? filter.range.from } });
  const [row] = await selection.rows(at === undefined ? "newest" : "oldest", 0, 1, signal);
  if (!row)
    throw new UserError(
      `No row matches${at === undefined ? "" : ` from ${timeText(at)} to ${timeText(filter.range.to)}`}`,
    );
  const origin = sameStream ? null : descriptorOf(session.source).originColumn;
  const fields = chosen ?? parseFields(`time, severity, ${origin ? `${origin}, ` : ""}body`);
  const stored = await session.dataset.context({ ref: row.ref, before, after, sameStream }, signal);
  const shown = await shownRows(session, stored, fields, { ...filter, query: EVERY_ROW }, signal);
  const columns = fields.map(nameOf);
  const rows = await fitting(inquiry, { columns, batches: [await fieldValues(shown, fields)] }, "first");
  const link = inquiry.link({ query: request.ask, row: row.ref, context: sameStream ? "stream" : "all" });
  return reply(inquiry, { columns, index: stored.findIndex(({ ref }) => ref === row.ref) }, link, rows);
};

const answerTrace: Answerer<"trace"> = async (inquiry, { id, ask: text, order, limit = BRIEF_ITEMS }) => {
  const { listTraces, trace } = await import("../../src-worker/engine/answers/traces.ts");
  const { session, question } = await inquiry.open(text);
  const cutError = <T extends { message: string }>(error: T | null): T | null =>
    error && { ...error, message: inquiry.cutText(error.message) };
  if (id === undefined) {
    const { total, failed, traces, remarks } = await listTraces(session, question.filter, order, inquiry.signal);
    inquiry.remark(...remarks);
    const listed = inquiry
      .firstOf(traces, limit, "trace", order === "failed" ? failed : total)
      .map(({ startMs, firstError, ...own }) => ({
        ...own,
        name: inquiry.cutText(own.name),
        start: timeText(joinNanos(Math.floor(startMs))),
        firstError: cutError(firstError),
      }));
    return reply(
      inquiry,
      { total, failed, traces: listed },
      inquiry.link({ query: text, tab: "traces", trace_order: order }),
    );
  }
  const found = await trace(session, question.filter, { id }, inquiry.signal);
  if (!found) throw new UserError(`No row in the range has the id "${id}". Leave out id to list some traces`);
  const { spans, lines, gaps, legs, firstError, remarks, query, ...heading } = found;
  inquiry.remark(...remarks);
  const serviceOf = (span: number): string | undefined => spans[span]?.service;
  const body = {
    ...heading,
    name: inquiry.cutText(heading.name),
    firstError:
      firstError &&
      cutError({ service: serviceOf(firstError.span), atMs: firstError.atMs, message: firstError.message }),
    spans: inquiry.firstOf(spans, limit, "span").map(({ depth, service, name, startMs, durationMs, failed }) => {
      return { depth, service, name: inquiry.cutText(name), startMs, durationMs, failed };
    }),
    lines: inquiry.firstOf(lines, limit, "line").map(({ atMs, span, severity, message }) => {
      return { atMs, service: serviceOf(span), severity, message: inquiry.cutText(message) };
    }),
    legs: inquiry.firstOf(legs, limit, "leg"),
    query,
  };
  return reply(inquiry, body, inquiry.link({ query: text, tab: "traces", trace: found.id }));
};

const answerExplain: Answerer<"explain"> = async (inquiry, request) => {
  const { explain } = await import("../../src-worker/engine/answers/explain.ts");
  const isBrief = inquiry.job.manner === "brief";
  const at = inquiry.instant(request.at);
  const { session, question } = await inquiry.open(request.ask);
  const incident = at === undefined ? undefined : { from: at, to: inquiry.range.to };
  const found = await explain(session, question.filter, { incident, baseline: { type: "before" } }, inquiry.signal);
  const { compared, foundOnset } = found;
  inquiry.remark(...found.remarks);
  const limit = request.limit ?? (isBrief ? BRIEF_SUSPECTS : found.suspects.length);
  const suspects = inquiry.firstOf(found.suspects, limit, "suspect").map(({ reasons, ...suspect }) => {
    if (!isBrief) return { ...suspect, reasons };
    if (reasons.length > BRIEF_REASONS) inquiry.omit(`Each suspect shows its ${BRIEF_REASONS} strongest reasons`);
    return { ...suspect, reasons: reasons.slice(0, BRIEF_REASONS).map(({ picture, ...reason }) => reason) };
  });
  const sideOf = ({ range, rows }: { range: TimeRange; rows: number }): object => ({ ...rangeText(range), rows });
  const sides = compared && { incident: sideOf(compared.incident), baseline: sideOf(compared.baseline) };
  const stretch = at !== undefined && compared ? rangeText(compared.incident.range) : undefined;
  const link = inquiry.link({
    query: request.ask,
    tab: "changes",
    stretch_from: stretch?.from,
    stretch_to: stretch?.to,
  });
  return reply(inquiry, { suspects, compared: sides, foundOnset, incomplete: inquiry.isIncomplete }, link);
};

const ANSWERERS: { [Name in QuestionName]: Answerer<Name> } = {
  ask: answerAsk,
  describe: answerDescribe,
  patterns: answerPatterns,
  context: answerContext,
  trace: answerTrace,
  explain: answerExplain,
};

export async function answerJob(job: Job, ports: InquiryPorts): Promise<string> {
  const { name, request } = job.asked;
  return (ANSWERERS[name] as Answerer<QuestionName>)(new Inquiry(job, ports), request);
}
