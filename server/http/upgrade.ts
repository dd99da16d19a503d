import { type IncomingMessage, type Server, STATUS_CODES } from "node:http";
import type { Duplex } from "node:stream";
import type { Caller } from "../access/caller.ts";
import { openSource } from "../access/targets.ts";
import { identify, mustSignIn } from "../api/identify.ts";
import { API_PREFIX } from "../api/route.ts";
import type { Gateway } from "../gateway/gateway.ts";
import { connect } from "../gateway/known-sources.ts";
import { createStreamServer } from "../gateway/pending.ts";
import { Refusal } from "../refusal.ts";
import { describeFault } from "./app.ts";
import { localPath, refuseForeign } from "./hosts.ts";

/** A change made here is acted on at once. This catches the rest: an expired session, or a command's change. */
const RECHECK_MS = 15_000;

/** Takes the WebSocket upgrades, and gives the function that closes their sockets. */
export async function attachStreams(gateway: Gateway, server: Server): Promise<() => Promise<void>> {
  async function callerOf({ headers }: IncomingMessage): Promise<Caller> {
    const { cookie = "", authorization = "" } = headers;
    const caller = await identify(gateway, new Headers({ cookie, authorization }));
    if (!caller) throw mustSignIn();
    return caller;
  }

  const streams = await createStreamServer({
    maxStreamsPerUser: gateway.settings.maxStreamsPerUser,
    async authorize(request: IncomingMessage, slug: string) {
      const caller = await callerOf(request);
      return { ...(await connect(gateway, await openSource(gateway, caller, slug, "use"))), user: caller.username };
    },
    observe: () => {},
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
  return async () => {
    clearInterval(timer);
    await streams.close();
  };
}
