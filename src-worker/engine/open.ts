import { gatewayFeed } from "../feeds/gateway.ts";
import { localFilesFeed } from "../feeds/local-files.ts";
import { UserError } from "../model/errors.ts";
import type { Feed } from "../model/feed.ts";
import { floorToMs, joinNanos, type TimeRange } from "../model/time.ts";
import { Store } from "../store/store.ts";
import type { Input, OpenRequest } from "./api.ts";
import { LineSession } from "./line-session.ts";
import { FeedLoad } from "./load/feed-load.ts";
import { SnapshotLoad } from "./load/snapshot-load.ts";
import { pipelineOf } from "./optional-stages.ts";
import type { Session } from "./session.ts";
import { TableSession } from "./table-session.ts";

async function feedOf(input: Input): Promise<Feed> {
  if (input.type === "gateway") return gatewayFeed(input.baseUrl, input.slug);
  if (input.type === "files") return localFilesFeed(input.files);
  if (input.type === "demo") return (await import("../feeds/demo/demo-feed.ts")).demoFeed;
  throw new UserError("Only a ClickHouse source can be reached directly from the browser");
}

export async function openSession(request: OpenRequest, changed: () => void, signal: AbortSignal): Promise<Session> {
  const { source, input, range, scope, follow, timeZone } = request;
  if (source.kind === "clickhouse" && (input.type === "gateway" || input.type === "direct")) {
    const { openTable } = await import("../clickhouse/open.ts");
    const pipeline = await pipelineOf(source, { nowMs: Date.now(), timeZone });
    const session = new TableSession(source, await openTable(source, input, signal), pipeline, changed);
    signal.throwIfAborted();
    if (follow) session.follow();
    return session;
  }
  const store = new Store(request.memoryBudgetBytes, range.to === null || follow ? undefined : floorToMs(range.to) + 1);
  if (input.type === "snapshot") {
    return new LineSession(store, () => [new SnapshotLoad(source, input.file, store)], false, changed);
  }
  const feed = await feedOf(input);
  signal.throwIfAborted();
  const feedRequest = { range, scope, follow, timeZone, preview: true };
  const session = new LineSession(store, (to) => [new FeedLoad(source, feed, feedRequest, to)], follow, changed);
  session.setSampling(request.sampling);
  return session;
}

/** Equal for requests that read the same lines in the same way. Files arrive as copies, so their details stand in. */
export function readingKey({ source, input, scope, timeZone }: OpenRequest): string {
  const { severity_rules, columns, defaults, name, description, ...reading } = source;
  const blobs = input.type === "files" ? input.files : input.type === "snapshot" ? [input.file] : [];
  const files = blobs.map((blob) => (blob instanceof File ? [blob.name, blob.size, blob.lastModified] : blob.size));
  // A container's lines come with their times, so only operators can read one there in the viewer's zone.
  const readsZone = source.timezone === undefined && (source.kind === "file" || source.operators.length > 0);
  const frozen = input.type === "snapshot" && [severity_rules, name];
  return JSON.stringify([reading, input, files, scope, frozen || (readsZone && timeZone)]);
}

/** The times for which the session has every row, given what it was asked for and when it last heard of new rows. */
export function coveredRange(session: LineSession, request: OpenRequest, upToMs: number | null): TimeRange {
  const { clipped, evicted } = session.store;
  const readsAll = request.source.kind === "file" || request.input.type === "snapshot";
  const asked = request.range;
  const from = readsAll ? null : asked.from;
  const latest = upToMs === null ? null : joinNanos(upToMs);
  const to = readsAll && !clipped ? null : request.follow ? latest : asked.to;
  return { from: evicted?.completeFrom ?? from, to };
}
