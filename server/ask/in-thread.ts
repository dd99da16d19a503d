import { once } from "node:events";
import { getHeapStatistics } from "node:v8";
import { MessageChannel } from "node:worker_threads";
import type { Supply } from "../../src-worker/engine/open.ts";
import "../../src-worker/kernels/install.ts";
import { watchRiskyPatterns } from "../../src-worker/language/regex/watch.ts";
import { UserError } from "../../src-worker/model/errors.ts";
import type { Feed } from "../../src-worker/model/feed.ts";
import { can } from "../../src-worker/model/kinds/kinds.ts";
import type { ConnectedSource } from "../../src-worker/model/source/source.ts";
import { tableBackend } from "../backends/backends.ts";
import { DEMO_SOURCE } from "./questions.ts";
import type { LinkEnd, LinkMessage, Pulled } from "./thread-link.ts";

/** What every thread that runs sessions for the gateway does with its end of a `ThreadLink`. */

/** These figures are the thread's own. */
export function usedMb(): number {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return (used_heap_size + external_memory) / 2 ** 20;
}

export function showMatchesTo({ port, match }: LinkEnd): void {
  let [matches, pattern] = [0, ""];
  watchRiskyPatterns((source, run) => {
    if (source !== pattern) port.postMessage({ type: "pattern", source } satisfies LinkMessage);
    pattern = source;
    matches = (matches % 2 ** 30) + 1;
    Atomics.store(match, 0, matches);
    try {
      return run();
    } finally {
      Atomics.store(match, 0, 0);
    }
  });
}

function relayed(link: LinkEnd, source: ConnectedSource): Feed {
  return async function* (request, signal) {
    const { port1: port, port2 } = new MessageChannel();
    link.port.postMessage({ type: "open", source, request, port: port2 } satisfies LinkMessage, [port2]);
    const pull = (): Promise<Pulled[]> => {
      const pulled = once(port, "message", { signal });
      pulled.catch(() => {});
      port.postMessage(null);
      return pulled;
    };
    try {
      for (let next = pull(); ; ) {
        const [{ event, failure } = {}] = await next;
        signal.throwIfAborted();
        if (failure !== undefined) throw new UserError(failure);
        if (!event) return;
        // The next piece is fetched while this one is read.
        next = pull();
        yield event;
      }
    } finally {
      port.close();
    }
  };
}

/** `wrap` gets each feed, once it is masked. */
export async function supplyIn(
  link: LinkEnd,
  source: ConnectedSource,
  wrap = (feed: Feed): Feed => feed,
): Promise<Supply> {
  if (can(source, "isTable")) return { type: "table", open: (opening) => tableBackend(source).open(source, opening) };
  const lines = (feed: Feed): Supply => ({ type: "lines", feed: wrap(feed) });
  if (source.slug === DEMO_SOURCE.slug)
    return lines((await import("../../src-worker/feeds/demo/demo-feed.ts")).demoFeed);
  if (source.masking.length === 0) return lines(relayed(link, source));
  // The same masking as a page gets, which also covers the streams' own columns and the back end's messages.
  return lines((await import("../streams/masked-feed.ts")).maskedFeed(source, (own) => relayed(link, own)));
}
