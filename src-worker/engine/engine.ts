import { parseFields } from "../language/parse-fields.ts";
import { parseQuery } from "../language/parse-query.ts";
import { fieldsOfQuery } from "../language/walk.ts";
import type { Filter } from "../model/dataset.ts";
import { encodeText } from "../model/entries.ts";
import { changes } from "./answers/changes.ts";
import { detail } from "./answers/detail.ts";
import { exportMetrics, exportSnapshot, exportText } from "./answers/exports.ts";
import { facet, listFields, unknownNames } from "./answers/fields.ts";
import { histogram } from "./answers/histogram.ts";
import { patterns } from "./answers/patterns.ts";
import { unitMismatches } from "./answers/remarks.ts";
import { displayRows } from "./answers/rows.ts";
import { stats } from "./answers/stats.ts";
import type { Engine, Status, View } from "./api.ts";
import { CurrentSession } from "./current.ts";
import { filterOf, type Session } from "./session.ts";

/** Spreadsheets read a CSV file as UTF-8 only when it starts with this. */
const BYTE_ORDER_MARK = "\ufeff";

export function createEngine(onStatus: (status: Status) => void): Engine {
  const current = new CurrentSession(onStatus);

  /** Makes an API method of an answer that works on the open session and a view's filter. */
  function onView<Args extends unknown[], Result>(
    answer: (session: Session, filter: Filter, ...args: Args) => Promise<Result>,
  ): (view: View, ...args: Args) => Promise<Result> {
    return async (view, ...args) => {
      const session = await current.session();
      return answer(session, filterOf(session, view), ...args);
    };
  }

  const select = onView(async (session, filter) => session.select(filter));

  return {
    open: (request) => current.open(request),
    cancel: async () => current.cancel(),
    count: async (view, signal) => (await select(view)).count(signal),
    indexOf: async (view, ref, signal) => (await select(view)).indexOf(view.order, ref, signal),
    nextError: async (view, index, step, signal) => (await select(view)).nextError(view.order, index, step, signal),
    histogram: onView(histogram),
    fields: onView(listFields),
    facet: onView(facet),
    patterns: onView(patterns),
    changes: onView(changes),
    stats: onView(stats),
    detail: onView((session, filter, ref, signal) => detail(session, ref, filter.query, signal)),

    async rows(view, fields, offset, limit, signal, { held } = {}) {
      const session = await current.session();
      const filter = filterOf(session, view);
      const selection = session.select(filter);
      const shift = held ? ((await selection.indexOf(view.order, held.ref, signal)) ?? held.index) - held.index : 0;
      const start = Math.max(0, offset + shift);
      const rows = await selection.rows(view.order, start, limit, signal);
      return {
        offset: start,
        shift,
        rows: await displayRows(session, rows, parseFields(fields), filter.query, signal),
      };
    },

    async context(request, fields, signal) {
      const session = await current.session();
      const rows = await session.dataset.context(request, signal);
      return displayRows(session, rows, parseFields(fields), { type: "and", terms: [] }, signal);
    },

    async unknownNames(range, language, text, signal) {
      const session = await current.session();
      if (language !== "query") return unknownNames(session, parseFields(text), text, range, signal);
      const query = parseQuery(text, session.dataset.columns);
      const unknown = await unknownNames(session, fieldsOfQuery(query), text, range, signal);
      return unknown.length > 0 ? unknown : unitMismatches(session, query, signal);
    },

    statements: async () => (await current.session()).statements(),

    exportRows: onView(async (session, filter, fields, format, write, signal) => {
      let prefix = format === "csv" ? BYTE_ORDER_MARK : "";
      for await (const piece of exportText(session, filter, { fields: parseFields(fields), format }, signal)) {
        await write(encodeText(prefix + piece.text), piece.done, piece.total);
        prefix = "";
      }
    }),
    exportMetrics: onView((session, filter, groupBy, buckets, format, signal) =>
      exportMetrics(session, filter, { groupBy, buckets, format }, signal),
    ),
    writeSnapshot: onView((session, filter, name, state, write, signal) =>
      exportSnapshot(session, filter, { name, state }, write, signal),
    ),
    readSnapshotHeader: async (file) => (await import("../snapshot/read.ts")).readSnapshotHeader(file),
  };
}
