import { createServer } from "node:http";
import { onTestFinished, vi } from "vitest";
import { WebSocket } from "ws";
import { gatewayFeed } from "../../../src-worker/feeds/gateway.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import type { ConnectedSource } from "../../../src-worker/model/source/source.ts";
import { TRUSTED } from "../../backends/testing/recording.ts";
import { listenOnLoopback } from "../../testing/ports.ts";
import { createStreamServer, type StreamObservation } from "../socket.ts";
import { startCuttingProxy } from "./cutting-proxy.ts";

/** A stream server alone, with one source named `logs`, and the page's feed for it through a proxy that can cut. */
export async function startStreamGateway(source: ConnectedSource, maxStreamsPerUser = 10) {
  vi.stubGlobal("WebSocket", WebSocket);
  const observations: StreamObservation[] = [];
  const sources = new Map([["logs", source]]);
  const create = () =>
    createStreamServer({
      maxStreamsPerUser,
      secret: "the gateway's own",
      observe: (observation) => observations.push(observation),
      async authorize(_request, slug) {
        if (!sources.has(slug)) throw new UserError(`You may not read ${slug}`);
        return { source: sources.get(slug)!, reach: TRUSTED, user: "viewer" };
      },
    });
  let streams = create();
  const server = createServer().on("upgrade", (request, socket, head) => streams.handleUpgrade(request, socket, head));
  const port = await listenOnLoopback(server);
  const proxy = await startCuttingProxy({ host: "127.0.0.1", port });
  onTestFinished(() => {
    streams.close();
    server.close();
  });
  const url = `http://127.0.0.1:${proxy.port}/`;
  return {
    url,
    proxy,
    sources,
    observations,
    feed: gatewayFeed(url, "logs"),
    recheck: () => streams.recheck(),
    /** Nothing but the secret carries over. */
    restart(): void {
      streams.close();
      streams = create();
    },
  };
}
