import { checkSource } from "../../src-worker/engine/check-source.ts";
import { LineSession } from "../../src-worker/engine/line-session.ts";
import { FeedLoad } from "../../src-worker/engine/load/feed-load.ts";
import { pipelineOf } from "../../src-worker/engine/optional-stages.ts";
import type { Session } from "../../src-worker/engine/session.ts";
import { TableSession } from "../../src-worker/engine/table-session.ts";
import { UserError } from "../../src-worker/model/errors.ts";
import type { Feed, FeedRequest } from "../../src-worker/model/feed.ts";
import { type ConnectedSource, parseSource, type Source } from "../../src-worker/model/source/source.ts";
import type { Clock } from "../../src-worker/model/time.ts";
import { Store } from "../../src-worker/store/store.ts";
import { lineBackends } from "../backends/line-backends.ts";
import { readSourceFile } from "../read-source-file.ts";
import { warn } from "./terminal.ts";

/** Whoever runs the command could read the same files without it. */
const REACH = { trusted: true, allowedFolders: [], allowedKubeconfigs: [] };

function connected(source: Source): ConnectedSource {
  if (typeof source.connection !== "string") return source as ConnectedSource;
  throw new UserError(
    `The source names the shared connection "${source.connection}", which only a gateway knows. Write its settings in the file`,
  );
}

function withFiles(source: Source, files: string[]): Source {
  if (files.length > 0) return { ...source, kind: "file", connection: undefined, include: files };
  if (source.kind !== "file" || source.include?.length) return source;
  if (process.stdin.isTTY) throw new UserError("Name a log file, pipe one in, or give a --source that includes some");
  return { ...source, include: ["-"] };
}

export async function sourcesFor(files: string[], sourceFile: string | undefined): Promise<ConnectedSource[]> {
  const sources = sourceFile === undefined ? [parseSource({})] : await readSourceFile(sourceFile, checkSource, warn);
  return sources.map((source) => connected(withFiles(source, files)));
}

async function feedOf(source: ConnectedSource): Promise<Feed> {
  if (source.kind === "clickhouse") throw new UserError("A ClickHouse source cannot be merged with others");
  return lineBackends[source.kind].feed(source, REACH);
}

/** Line sources merge into one store, and start loading at once. */
export async function openSources(
  sources: ConnectedSource[],
  request: FeedRequest,
  clock: Clock,
  signal: AbortSignal,
): Promise<Session> {
  const [first] = sources;
  if (first?.kind === "clickhouse" && sources.length === 1) {
    const { clickhouseBackend } = await import("../backends/clickhouse/backend.ts");
    const table = await clickhouseBackend.open(first, signal);
    return new TableSession(first, table, await pipelineOf(first, clock), () => undefined);
  }
  const inputs = await Promise.all(sources.map(async (source) => ({ source, feed: await feedOf(source) })));
  return new LineSession(
    new Store(),
    (destination) => inputs.map(({ source, feed }) => new FeedLoad(source, feed, request, destination)),
    false,
    () => undefined,
  );
}
