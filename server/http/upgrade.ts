import { type IncomingMessage, type Server, STATUS_CODES } from "node:http";
import type { Duplex } from "node:stream";
import type { Caller } from "../access/caller.ts";
import { openSource } from "../access/targets.ts";
import { identify, mustSignIn, tokenIn } from "../api/identify.ts";
import { API_PREFIX } from "../api/route.ts";
import type { Gateway } from "../gateway/gateway.ts";
import { connect } from "../gateway/known-sources.ts";
import { describeFault, Refusal, SessionEnded } from "../refusal.ts";
import { createStreamServer, type StreamObservation } from "../streams/socket.ts";
import { localPath, refuseForeign } from "./hosts.ts";

/** A change made here is acted on at once. This catches the rest: an expired session, or a command's change. */
const RECHECK_MS = 15_000;

function observe({ metrics, log }: Gateway, seen: StreamObservation): void {
  const { slug: source, user } = seen;
  switch (seen.type) {
    case "opened":
    case "closed":
      metrics.openStreams.add(seen.type === "opened" ? 1 : -1);
      log.info({ source, user }, `stream ${seen.type}`);
      break;
    case "sent":
      metrics.streamBytes.add(seen.bytes);
      break;
    case "dropped":
      metrics.droppedLines.add(seen.lines);
      break;
    case "upstream-error":
      metrics.upstreamErrors.add(1);
      log.info({ source, user, error: seen.message }, "back end failed");
      break;
    case "fault":
      log.error({ source, user, error: describeFault(seen.error) }, "stream failed");
  }
}

/** Takes the WebSocket upgrades, and gives the function that closes their sockets. */
export function attachStreams(gateway: Gateway, server: Server): () => void {
  async function callerOf({ headers }: IncomingMessage): Promise<Caller> {
    const { cookie = "", authorization = "" } = headers;
    const shown = new Headers({ cookie, authorization });
    const caller = await identify(gateway, shown);
    if (!caller) throw cookie && tokenIn(shown) === undefined ? new SessionEnded() : mustSignIn();
    return caller;
  }

  const streams = createStreamServer({
    secret: gateway.catalog.vault.keyFor("cursors"),
    maxStreamsPerUser: gateway.settings.maxStreamsPerUser,
    async authorize(request, slug) {
      const caller = await callerOf(request);
      return { ...(await connect(gateway, await openSource(gateway, caller, slug, "use"))), user: caller.username };
    },
    observe: (seen) => observe(gateway, seen),
  });

  server.on("upgrade", async (request: IncomingMessage, socket: Duplex, head: Buffer) => {
    socket.on("error", () => socket.destroy());
    try {
      refuseForeign(gateway, request);
      const [path = ""] = (request.url ?? "").split("?");
      if (localPath(gateway, path) !== `${API_PREFIX}stream`) throw new Refusal(404, "There is no WebSocket here.");
      await callerOf(request);
      if (gateway.stopping) throw new Refusal(503, "The gateway is stopping.");
      streams.handleUpgrade(request, socket, head);
    } catch (error) {
      if (!(error instanceof Refusal)) gateway.log.error({ error: describeFault(error) }, "upgrade failed");
      const { status, message } = error instanceof Refusal ? error : { status: 500, message: "The gateway failed." };
      const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\nContent-Type: application/json`;
      socket.end(`${head}\r\n\r\n${JSON.stringify({ error: message })}`, () => socket.destroy());
    }
  });

  const recheck = (): void => {
    streams.recheck().catch((error: unknown) => gateway.log.error({ error: describeFault(error) }, "recheck failed"));
  };
  gateway.events.addEventListener("change", recheck);
  const timer = setInterval(recheck, RECHECK_MS).unref();
  return () => {
    clearInterval(timer);
    streams.close();
  };
}
