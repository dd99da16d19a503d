import { connect, createServer, type NetConnectOpts, type Socket } from "node:net";
import { onTestFinished } from "vitest";
import { listenOnLoopback } from "../../testing/ports.ts";

export interface CuttingProxy {
  port: number;
  /** How many bytes of reply each new connection passes before it is cut. */
  allowance: () => number;
  /** How many connections the allowance has cut. */
  cuts: number;
  /** What each client has sent, and all that the server has. */
  requests: Buffer[][];
  replies: Buffer[];
  readonly clients: Set<Socket>;
  cutAll(): void;
}

/** A TCP proxy that breaks connections in the middle of whatever they carry. It stops when the test ends. */
export async function startCuttingProxy(target: NetConnectOpts): Promise<CuttingProxy> {
  const server = createServer((client) => {
    const upstream = connect(target);
    const request: Buffer[] = [];
    let left = proxy.allowance();
    proxy.requests.push(request);
    proxy.clients.add(client);
    client.on("data", (bytes) => request.push(bytes)).pipe(upstream);
    upstream.on("data", (bytes) => {
      proxy.replies.push(bytes);
      client.write(bytes.subarray(0, left));
      left -= bytes.length;
      if (left > 0) return;
      proxy.cuts++;
      upstream.destroy();
    });
    // The end of the pipe pauses the client, which would then never be seen to close.
    upstream.on("error", () => {}).on("close", () => client.unpipe().end().resume());
    client
      .on("error", () => {})
      .on("close", () => {
        upstream.destroy();
        proxy.clients.delete(client);
      });
  });
  const port = await listenOnLoopback(server);
  const proxy: CuttingProxy = {
    port,
    allowance: () => Number.MAX_SAFE_INTEGER,
    cuts: 0,
    requests: [],
    replies: [],
    clients: new Set(),
    cutAll() {
      for (const client of proxy.clients) client.destroy();
    },
  };
  onTestFinished(() => {
    server.close();
    proxy.cutAll();
  });
  return proxy;
}
