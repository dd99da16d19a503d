import { messageOf } from "../../src-worker/model/errors.ts";
import type { Feed } from "../../src-worker/model/feed.ts";
import type { LineBackend } from "./backend.ts";
import { type LineKind, UpstreamError } from "./lines/line-kind.ts";

/** A kind is loaded on first use, so that reading a file does not wait for a cluster's client. */
function lazyBackend(load: () => Promise<{ lineKind: LineKind }>): LineBackend {
  const backend: LineBackend = {
    feed(source, reach): Feed {
      return async function* (request, signal) {
        yield* (await load()).lineKind.feed(source, reach)(request, signal);
      };
    },

    async browse(source, request, reach, signal) {
      return (await load()).lineKind.browse(source, request, reach, signal);
    },

    async test(source, reach, signal) {
      try {
        return { ok: true, ...(await (await load()).lineKind.describe(source, reach, signal)) };
      } catch (error) {
        if (error instanceof UpstreamError) return { ok: false, message: error.reason, hint: error.hint };
        return { ok: false, message: messageOf(error) };
      }
    },

    async sample() {
      return [];
    },
  };
  return backend;
}

export const lineBackends: Record<"file" | "docker" | "kubernetes", LineBackend> = {
  file: lazyBackend(() => import("./file/backend.ts")),
  docker: lazyBackend(() => import("./docker/backend.ts")),
  kubernetes: lazyBackend(() => Promise.reject(new Error("This build reads no Kubernetes source"))),
};
