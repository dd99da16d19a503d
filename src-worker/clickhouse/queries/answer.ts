import { printPath } from "../../language/print.ts";
import { UserError } from "../../model/errors.ts";
import type { Client } from "../connection/client.ts";
import { forViewer } from "../connection/failures.ts";
import type { Answers, Ask, Description, Reply, RequestOf } from "../protocol.ts";
import type { TableRequest } from "../request-schema.ts";
import type { Layout } from "../schema/layout.ts";
import { plainName } from "../schema/roles.ts";
import { readAggregate } from "./aggregate.ts";
import { readExists, readRecent, readSpread, readSummary } from "./counts.ts";
import { readBuckets } from "./groups.ts";
import { readStats, readValues } from "./questions.ts";
import {
  readNextError,
  readRank,
  readRows,
  readSample,
  readSortedError,
  readSortedRank,
  readSortedRows,
} from "./rows.ts";
import { Scan } from "./scan.ts";
import { readSpans, readTraces, spanLayout } from "./spans.ts";

const STREAM_COLUMN =
  /^(?:k8s|kubernetes)?(?:namespace|pod|container|host|service|app|application|instance|file|logfile)(?:name|id|path)?$/;
const STREAM_RESOURCES = ["host.name", "k8s.namespace.name", "k8s.pod.name", "k8s.container.name", "container.id"];

function usualStreamFields({ columns, openTelemetry }: Layout): string {
  const paths = [
    ...columns.filter(({ name }) => STREAM_COLUMN.test(plainName(name))).map(({ name }) => [name]),
    ...(openTelemetry ? STREAM_RESOURCES.map((key) => ["resource", key]) : []),
  ];
  return paths.map(printPath).join(", ");
}

function describe(layout: Layout): Description {
  return {
    columns: layout.columns.map(({ name }) => name),
    bodyColumn: layout.body?.name ?? null,
    attributesColumn: layout.attributes?.name ?? null,
    resourceColumn: layout.resource?.name ?? null,
    streamFields: layout.source.stream_fields?.trim() ?? usualStreamFields(layout),
    nanosPerTick: Number(layout.time.nanosPerTick),
    caveats: layout.caveats,
    hasSpans: Boolean(layout.source.traces_table),
  };
}

type Reader<A extends Ask> = (scan: Scan, request: RequestOf<A>) => Promise<Answers[A]>;

const READERS: { readonly [A in Ask]: Reader<A> } = {
  describe: async ({ layout }) => describe(layout),
  recent: readRecent,
  summary: readSummary,
  spread: readSpread,
  rows: readRows,
  sample: readSample,
  rank: readRank,
  error: readNextError,
  sorted_rows: readSortedRows,
  sorted_rank: readSortedRank,
  sorted_error: readSortedError,
  aggregate: readAggregate,
  buckets: readBuckets,
  values: readValues,
  stats: readStats,
  exists: readExists,
  spans: readSpans,
  traces: readTraces,
};

export function hasRawSql(request: TableRequest): boolean {
  return "filter" in request && Boolean(request.filter.rawSql?.trim());
}

export async function answer(
  client: Client,
  layout: Layout,
  request: TableRequest,
  signal: AbortSignal,
): Promise<Reply> {
  const isMasked = layout.source.masking.length > 0;
  if (hasRawSql(request) && isMasked) throw new UserError("A source with masking allows no raw SQL");
  if (hasRawSql(request) && !layout.source.raw_sql) throw new UserError("This source does not allow raw SQL");
  try {
    const table =
      request.ask === "spans" || request.ask === "traces" ? await spanLayout(client, layout, signal) : layout;
    const scan = new Scan(client, table, "filter" in request ? request.filter : undefined, signal);
    const read = READERS[request.ask] as Reader<Ask>;
    const shape = [layout.time.nanosPerTick, ...layout.columns.map(({ name }) => name)].join();
    return { answer: await read(scan, request), statements: scan.statements, shape };
  } catch (error) {
    throw forViewer(error, isMasked);
  }
}
