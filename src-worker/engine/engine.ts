import { parseFields } from "../language/parse-fields.ts";
import { parsePlan } from "../language/stages/parse-plan.ts";
import { EVERY_ROW } from "../language/stages/plan.ts";
import type { Filter } from "../model/dataset.ts";
import { encodeText } from "../model/entries.ts";
import type { Host } from "../store/store.ts";
import { changes } from "./answers/changes.ts";
import { detail } from "./answers/detail.ts";
import { exportMetrics, exportSnapshot, exportText } from "./answers/exports.ts";
import { everyRow, facet, listFields, partlyParsed, unknownInPlan, unknownNames } from "./answers/fields.ts";
import { histogram } from "./answers/histogram.ts";
import { patterns } from "./answers/patterns.ts";
import { unitMismatches } from "./answers/remarks.ts";
import { resultChart } from "./answers/result-chart.ts";
import { resultOf, resultWindow } from "./answers/results.ts";
import { displayRows, serviceField } from "./answers/rows.ts";
import { rowsBehind } from "./answers/rows-behind.ts";
import type { Engine, Status, View } from "./api.ts";
import { ask } from "./ask.ts";
import { CurrentSession } from "./current.ts";
import { filterOf, type Question, questionOf, type Session } from "./session.ts";

/** Spreadsheets read a CSV file as UTF-8 only when it starts with this. */
const BYTE_ORDER_MARK = "\ufeff";

/** A file cannot say that a search had not ended, so what is written to one does not stop where the search did. */
function onAllRows<Args extends unknown[], Result>(
  answer: (view: View, ...args: Args) => Result,
): (view: View, ...args: Args) => Result {
  return (view, ...args) => answer({ ...view, searched: undefined }, ...args);
}

export function createEngine(onStatus: (status: Status) => void, host: Host = {}): Engine {
  const current = new CurrentSession(onStatus, host);

  /** Makes an API method of an answer that works on the open session and a view's query. */
  function onQuestion<Args extends unknown[], Result>(
    answer: (session: Session, question: Question, ...args: Args) => Promise<Result>,
  ): (view: View, ...args: Args) => Promise<Result> {
    return async (view, ...args) => {
      const session = await current.session();
      return answer(session, questionOf(session, view), ...args);
    };
  }

  /** The same for an answer about rows. */
  function onView<Args extends unknown[], Result>(
    answer: (session: Session, filter: Filter, ...args: Args) => Promise<Result>,
  ): (view: View, ...args: Args) => Promise<Result> {
    return onQuestion((session, { filter }, ...args: Args) => answer(session, filter, ...args));
  }

  const select = onView(async (session, filter) => session.select(filter));

  return {
    open: (request) => current.open(request),
    cancel: async () => current.cancel(),
    async search(view, onStep, signal) {
      const session = await current.session();
      await session.dataset.search?.(filterOf(session, view), view.order, onStep, signal);
    },
    count: async (view, signal) => (await select(view)).count(signal),
    indexOf: async (view, ref, signal) => (await select(view)).indexOf(view.order, ref, signal),
    nextError: async (view, index, step, signal) => (await select(view)).nextError(view.order, index, step, signal),
    histogram: onView(histogram),
    fields: onView(listFields),
    serviceField: onView(serviceField),
    facet: onView(facet),
    patterns: onView(patterns),
    changes: onView(changes),
    explain: onView(async (...question) => (await import("./answers/explain.ts")).explain(...question)),
    trace: onView(async (...question) => (await import("./answers/traces.ts")).trace(...question)),
    traces: onView(async (...question) => (await import("./answers/traces.ts")).listTraces(...question)),
    typicalTrace: onView(async (...question) => (await import("./answers/traces.ts")).typicalTrace(...question)),
    previewAlert: onView(async (...question) => (await import("./alerts/preview.ts")).previewAlert(...question)),
    detail: onView(detail),
    result: onQuestion(resultWindow),
    resultChart: onQuestion(async (session, question, signal) =>
      resultChart(await resultOf(session, question, signal), question.filter.clock.timeZone),
    ),
    rowsBehind: onQuestion(async (session, question, row, column, signal) =>
      rowsBehind(question, await resultOf(session, question, signal), row, column, session.dataset.columns),
    ),

    async rows(view, fields, offset, limit, signal, { held, readable } = {}) {
      const session = await current.session();
      const filter = filterOf(session, view);
      const selection = session.select(filter);
      const shift = held ? ((await selection.indexOf(view.order, held.ref, signal)) ?? held.index) - held.index : 0;
      const start = Math.max(0, offset + shift);
      const rows = await selection.rows(view.order, start, limit, signal);
      return {
        offset: start,
        shift,
        rows: await displayRows(session, rows, parseFields(fields), filter, signal, readable),
      };
    },

    async context({ view, readable, ...request }, fields, signal) {
      const session = await current.session();
      const rows = await session.dataset.context(request, signal);
      const filter = view ? { ...filterOf(session, view), query: EVERY_ROW } : everyRow();
      return displayRows(session, rows, parseFields(fields), filter, signal, readable);
    },

    async unknownNames(range, language, text, signal, made) {
      const session = await current.session();
      if (language !== "query") return unknownNames(session, parseFields(text), text, range, signal, made, true);
      const plan = parsePlan(text, session.dataset.columns);
      const unknown = await unknownInPlan(session, plan, text, range, signal);
      return unknown.length > 0
        ? unknown
        : [...(await unitMismatches(session, plan, signal)), ...(await partlyParsed(session, plan, range, signal))];
    },

    statements: async () => (await current.session()).statements(),

    exportRows: onAllRows(
      onQuestion(async (session, question, fields, format, write, signal) => {
        let prefix = format === "csv" ? BYTE_ORDER_MARK : "";
        const answer = await ask(session, question, { fields: parseFields(fields) }, signal);
        for await (const piece of exportText(answer, format)) {
          await write(encodeText(prefix + piece.text), piece.done, answer.total);
          prefix = "";
        }
      }),
    ),
    exportMetrics: onAllRows(
      onView((session, filter, groupBy, buckets, format, signal) =>
        exportMetrics(session, filter, { groupBy, buckets, format }, signal),
      ),
    ),
    writeSnapshot: onAllRows(
      onView((session, filter, name, state, write, signal, kept) =>
        exportSnapshot(session, filter, { name, state, kept }, write, signal),
      ),
    ),
    readSnapshotHeader: async (file) => (await import("../snapshot/read.ts")).readSnapshotHeader(file),
  };
}
