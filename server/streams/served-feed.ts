import type { Feed } from "../../src-worker/model/feed.ts";
import type { ConnectedSource } from "../../src-worker/model/source/source.ts";
import type { Reach } from "../backends/backend.ts";
import { lineBackend } from "../backends/backends.ts";
import { maskedFeed } from "./masked-feed.ts";

/** A source's lines as a page may see them. */
export function servedFeed(source: ConnectedSource, reach: Reach): Feed {
  const backend = lineBackend(source);
  return source.masking.length === 0
    ? backend.feed(source, reach)
    : maskedFeed(source, (read) => backend.feed(read, reach));
}
