import { createHash } from "node:crypto";
import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
import { WebSocketServer } from "ws";
import { UserError } from "../../src-worker/model/errors.ts";
import type { Feed } from "../../src-worker/model/feed.ts";
import type { ConnectedSource } from "../../src-worker/model/source/source.ts";
import type { Reach } from "../backends/backend.ts";
import { lineBackend } from "../backends/backends.ts";
import { SessionEnded } from "../refusal.ts";
import { maskedFeed } from "./masked-feed.ts";
import { PageLink } from "./page-link.ts";
import { cursorSeal } from "./seal.ts";

/** A source's lines as a page may see them. */
export function servedFeed(source: ConnectedSource, reach: Reach): Feed {
  const backend = lineBackend(source);
  return source.masking.length === 0
    ? backend.feed(source, reach)
    : maskedFeed(source, (read) => backend.feed(read, reach));
}

interface StreamGrant {
  source: ConnectedSource;
  reach: Reach;
  user: string;
}

type Happening =
  | { type: "opened" | "closed" }
  | { type: "sent"; bytes: number }
  | { type: "dropped"; lines: number }
  | { type: "upstream-error"; message: string }
  /** A defect of ours. The page is told only that there was one. */
  | { type: "fault"; error: unknown };

export type StreamObservation = { slug: string; user: string } & Happening;

interface StreamServerOptions {
  /** Throws a `UserError` to refuse. */
  authorize(request: IncomingMessage, slug: string): Promise<StreamGrant>;
  maxStreamsPerUser: number;
  /** Seals cursors. Streams resume across a restart only if it stays the same. */
  secret: string | Uint8Array;
  observe?(observation: StreamObservation): void;
}

interface StreamServer {
  handleUpgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void;
  /** Ends the streams that would now be refused, or whose source has changed. */
  recheck(): Promise<void>;
  /** Closes every stream in a way that makes its page reconnect. */
  close(): void;
}

interface OpenStream {
  request: IncomingMessage;
  slug: string;
  grant?: StreamGrant;
}

/** Room for the cursors of some ten thousand streams. */
const MAX_MESSAGE_BYTES = 4 * 2 ** 20;
const CLOSE_GRACE_MS = 1000;

/** Changes with anything that decides what a page is sent. */
function digestOf({ source, reach }: StreamGrant): string {
  const { name, description, columns, defaults, severity_rules, ...rest } = source;
  return createHash("sha256")
    .update(JSON.stringify([rest, reach]))
    .digest("hex");
}

export function createStreamServer(options: StreamServerOptions): StreamServer {
  const server = new WebSocketServer({ noServer: true, maxPayload: MAX_MESSAGE_BYTES });
  const streams = new Map<PageLink, OpenStream>();
  let rechecks = 0;

  function observe({ slug, grant }: OpenStream, happening: Happening): void {
    options.observe?.({ slug, user: grant?.user ?? "", ...happening });
  }

  function fail(link: PageLink, stream: OpenStream, error: unknown): void {
    if (link.signal.aborted) return;
    if (!(error instanceof UserError)) observe(stream, { type: "fault", error });
    link.refuse(
      error instanceof UserError ? error : new UserError("The gateway failed. Its log says why"),
      error instanceof SessionEnded,
    );
  }

  async function relay(link: PageLink, stream: OpenStream, grant: StreamGrant): Promise<void> {
    const seal = cursorSeal(options.secret, digestOf(grant));
    const request = await link.opening();
    const resume =
      request.resume &&
      Object.fromEntries(Object.entries(request.resume).map(([key, sealed]) => [key, seal.open(key, sealed)]));
    await link.send({ type: "heartbeat" });
    try {
      for await (const event of servedFeed(grant.source, grant.reach)({ ...request, resume }, link.signal)) {
        if (event.type === "data" && event.cursor) event.cursor = seal.seal(event.key, event.cursor);
        if (event.type === "problem" && event.message !== null) {
          if (event.droppedLines) observe(stream, { type: "dropped", lines: event.droppedLines });
          else if (!event.kind) observe(stream, { type: "upstream-error", message: event.message });
        }
        observe(stream, { type: "sent", bytes: await link.send(event) });
      }
    } catch (error) {
      if (error instanceof UserError) observe(stream, { type: "upstream-error", message: error.message });
      throw error;
    }
    link.close(1000, { type: "done" });
  }

  async function serve(link: PageLink, stream: OpenStream): Promise<void> {
    let grant: StreamGrant;
    let before: number;
    // A right that is taken away while the answer is on its way counts too.
    do {
      before = rechecks;
      grant = await options.authorize(stream.request, stream.slug);
    } while (before !== rechecks);

    const others = [...streams].filter(([other, open]) => !other.signal.aborted && open.grant?.user === grant.user);
    if (others.length >= options.maxStreamsPerUser) {
      const message = `You have ${others.length} log streams open, which is the limit. Close another tab`;
      return link.refuse(new UserError(message), true);
    }
    stream.grant = grant;
    observe(stream, { type: "opened" });
    await relay(link, stream, grant).finally(() => observe(stream, { type: "closed" }));
  }

  async function recheckOne(link: PageLink, stream: OpenStream): Promise<void> {
    if (!stream.grant) return;
    try {
      const grant = await options.authorize(stream.request, stream.slug);
      if (digestOf(grant) !== digestOf(stream.grant)) throw new UserError("The source has changed. Reload to go on");
    } catch (error) {
      fail(link, stream, error);
    }
  }

  return {
    handleUpgrade(request, socket, head) {
      server.handleUpgrade(request, socket, head, (webSocket) => {
        const link = new PageLink(webSocket);
        const stream = { request, slug: new URLSearchParams(request.url?.split("?")[1]).get("source") ?? "" };
        streams.set(link, stream);
        serve(link, stream)
          .catch((error: unknown) => fail(link, stream, error))
          .finally(() => streams.delete(link));
      });
    },

    async recheck() {
      rechecks++;
      await Promise.all([...streams].map(([link, stream]) => recheckOne(link, stream)));
    },

    close() {
      for (const link of streams.keys()) link.close(1001);
      server.close();
      setTimeout(() => {
        for (const client of server.clients) client.terminate();
      }, CLOSE_GRACE_MS).unref();
    },
  };
}
