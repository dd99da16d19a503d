import { EventEmitter } from "node:events";
import type { ServerResponse } from "node:http";
import { createServer, type ServerOptions } from "node:https";
import { listenOnLoopback } from "../../../server/testing/ports.ts";

/** One record of a container runtime's log file. */
export interface LogPiece {
  /** RFC 3339. */
  time: string;
  /** With no line end, the line goes on in the next piece. */
  text: string;
}

/** A container as its kubelet keeps it: the log of the current run and of the one before. */
export class ContainerLogs extends EventEmitter<{ change: [] }> {
  /** Undefined while the container waits. */
  current: LogPiece[] | undefined = [];
  previous: LogPiece[] | undefined;
  running = true;
  /** Makes reading the log fail with this message: by status, or in the body of a reply that has begun. */
  failure: { message: string; status: number } | undefined;
  /** Requests wait for this, so that no reply is ahead of the pod's status in the API server. */
  published: Promise<unknown> = Promise.resolve();
}

/** The one part that is not real, since a kubelet needs a container runtime. It serves `/containerLogs` only. */
export interface Kubelet {
  port: number;
  /** By `namespace/pod/container`. */
  containers: Map<string, ContainerLogs>;
  /** The replies that are open, and the most that there have been at once. */
  open: Map<ServerResponse, URL>;
  mostOpen: number;
  /** How long each reply takes to begin. */
  delayMs: number;
  stop(): void;
}

/** As a kubelet does: `tailLines` and `sinceTime` go by pieces, and only a piece that starts a line gets a time. */
function sendLog(logs: ContainerLogs, query: URLSearchParams, response: ServerResponse): void {
  const pieces = query.get("previous") === "true" ? logs.previous : (logs.current ?? logs.previous);
  if (logs.failure || !pieces) {
    response.writeHead(logs.failure?.status ?? 400).end(logs.failure?.message ?? "the container has no such run");
    return;
  }
  const sinceMs = Date.parse(query.get("sinceTime") ?? "1970-01-01T00:00:00Z");
  let startsLine = true;
  const format = ({ time, text }: LogPiece): string => {
    const prefix = startsLine && query.get("timestamps") === "true" ? `${time} ` : "";
    startsLine = text.endsWith("\n");
    return Date.parse(time) < sinceMs ? "" : prefix + text;
  };
  let sent = query.has("tailLines") ? Math.max(0, pieces.length - Number(query.get("tailLines"))) : 0;
  const send = (): void => {
    if (response.writableEnded) return;
    if (sent < pieces.length) response.write(pieces.slice(sent).map(format).join(""));
    sent = pieces.length;
    if (!(pieces === logs.current && logs.running && query.get("follow") === "true")) response.end();
  };
  response.writeHead(200, { "content-type": "text/plain" }).flushHeaders();
  logs.on("change", send);
  response.on("close", () => logs.off("change", send));
  send();
}

export async function startKubelet(tls: ServerOptions): Promise<Kubelet> {
  const server = createServer(tls, (request, response) => {
    const url = new URL(request.url ?? "/", "https://kubelet");
    const logs = kubelet.containers.get(url.pathname.replace("/containerLogs/", ""));
    kubelet.open.set(response, url);
    kubelet.mostOpen = Math.max(kubelet.mostOpen, kubelet.open.size);
    response.on("close", () => kubelet.open.delete(response));
    setTimeout(async () => {
      await logs?.published;
      if (!logs) response.writeHead(404).end("the pod does not exist");
      else if (kubelet.open.has(response)) sendLog(logs, url.searchParams, response);
    }, kubelet.delayMs);
  });
  const kubelet: Kubelet = {
    port: await listenOnLoopback(server),
    containers: new Map(),
    open: new Map(),
    mostOpen: 0,
    delayMs: 0,
    stop: () => server.close().closeAllConnections(),
  };
  return kubelet;
}
