import { UserError } from "../../src-worker/model/errors.ts";
import type { Feed } from "../../src-worker/model/feed.ts";
import type { ConnectedSource } from "../../src-worker/model/source/source.ts";
import type { Reach } from "../backends/backend.ts";
import { lineBackends } from "../backends/line-backends.ts";
import { maskedFeed } from "./masked-feed.ts";

/** A source's lines as a page may see them. */
export function servedFeed(source: ConnectedSource, reach: Reach): Feed {
  if (source.kind === "clickhouse") throw new UserError("A ClickHouse source is queried, not streamed");
  const backend = lineBackends[source.kind];
  return source.masking.length === 0
    ? backend.feed(source, reach)
    : maskedFeed(source, (read) => backend.feed(read, reach));
}
