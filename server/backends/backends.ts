import { messageOf, UserError } from "../../src-worker/model/errors.ts";
import type { Feed } from "../../src-worker/model/feed.ts";
import { can, descriptorOf, type KindThat, type SourceKind } from "../../src-worker/model/kinds/kinds.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import type { Backend, LineBackend, TableBackend } from "./backend.ts";
import { type LineKind, UpstreamError } from "./lines/line-kind.ts";
import { maskValues, type TextMask, textMasker } from "./lines/masked-text.ts";
import { mergedBackend } from "./merged.ts";

/** An error may quote what a back end sent, so it is masked too. */
async function masking<T>(source: Source, task: (mask: TextMask) => Promise<T>): Promise<T> {
  const mask = await textMasker(source);
  try {
    return await task(mask);
  } catch (error) {
    if (error instanceof UpstreamError)
      throw Object.assign(new UpstreamError(mask(error.reason), error.hint, error.status), { offer: error.offer });
    throw error instanceof UserError ? new UserError(mask(error.message)) : error;
  }
}

/** A kind is loaded on first use, so that reading a file does not wait for a cluster's client. */
function lines(load: () => Promise<{ lineKind: LineKind }>): LineBackend {
  const kind = async (): Promise<LineKind> => (await load()).lineKind;
  return {
    feed(source, reach): Feed {
      return async function* (request, signal) {
        yield* (await kind()).feed(source, reach)(request, signal);
      };
    },

    browse: (source, request, reach, signal) =>
      masking(source, async (mask) => {
        const { items, notes } = await (await kind()).browse(source, request, reach, signal);
        const masked = items.map((item) => (item.labels ? { ...item, labels: maskValues(item.labels, mask) } : item));
        return { items: masked, notes: notes.map(mask) };
      }),

    async test(source, reach, signal) {
      try {
        return { ok: true, ...(await masking(source, async () => (await kind()).describe(source, reach, signal))) };
      } catch (error) {
        if (error instanceof UpstreamError)
          return { ok: false, message: error.reason, hint: error.hint, offer: error.offer };
        return { ok: false, message: messageOf(error) };
      }
    },

    sample: (source, limit, reach, signal) =>
      masking(source, async () => {
        const { sampleOf } = await import("./lines/sample.ts");
        return sampleOf((await kind()).recent(source, reach, signal), source, limit, signal);
      }),
  };
}

function table(load: () => Promise<TableBackend>): TableBackend {
  return {
    test: async (...request) => (await load()).test(...request),
    browse: async (...request) => (await load()).browse(...request),
    sample: async (...request) => (await load()).sample(...request),
    open: async (...request) => (await load()).open(...request),
    answer: async (...request) => (await load()).answer(...request),
  };
}

/** The gateway's registry of the kinds of source. */
export const BACKENDS: {
  [Kind in SourceKind]: Kind extends KindThat<"isTable">
    ? TableBackend
    : Kind extends KindThat<"merges">
      ? Backend
      : LineBackend;
} = {
  file: lines(() => import("./file/backend.ts")),
  ssh: lines(() => import("./ssh/backend.ts")),
  journald: lines(() => import("./journald/backend.ts")),
  docker: lines(() => import("./docker/backend.ts")),
  kubernetes: lines(() => import("./kubernetes/backend.ts")),
  opensearch: lines(() => import("./stores/opensearch.ts")),
  elasticsearch: lines(() => import("./stores/opensearch.ts")),
  loki: lines(() => import("./stores/loki.ts")),
  victorialogs: lines(() => import("./stores/victorialogs.ts")),
  clickhouse: table(async () => (await import("./clickhouse/backend.ts")).clickhouseBackend),
  merged: mergedBackend(backendOf),
};

export function backendOf({ kind }: Source): Backend {
  return BACKENDS[kind];
}

export function lineBackend(source: Source): LineBackend {
  if (can(source, "isTable")) throw new UserError(`A ${descriptorOf(source).label} source is queried, not streamed`);
  if (can(source, "merges")) throw new UserError("A merged source has no stream of its own. Each of its parts has");
  return BACKENDS[source.kind as Exclude<SourceKind, KindThat<"isTable" | "merges">>];
}

export function tableBackend(source: Source): TableBackend {
  if (can(source, "isTable")) return BACKENDS[source.kind];
  throw new UserError(`"${source.slug}" is a ${source.kind} source, whose lines come by the stream.`);
}
