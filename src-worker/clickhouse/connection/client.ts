import { createClient } from "@clickhouse/client-web";
import type { Statement } from "../../model/dataset.ts";
import { UserError } from "../../model/errors.ts";
import type { ConnectionSettings } from "../../model/source/connection.ts";
import type { QuerySettings } from "../../model/source/table-settings.ts";
import { sleep } from "../../model/waiting.ts";
import { BROKEN_OFF, explainFailure } from "./failures.ts";

export type Parameter = string | number | bigint | readonly (string | number | bigint)[];

export interface BoundSql {
  sql: string;
  parameters?: Record<string, Parameter>;
}

/** Older servers quote 64-bit integers, so a cell that holds a count may be either. */
export type Cell = string | number | null | Cell[];

export interface Result {
  rows: Cell[][];
  statement: Statement;
}

export interface Client {
  run(purpose: string, query: BoundSql, signal: AbortSignal, settings?: QuerySettings): Promise<Result>;
}

interface Reply {
  data: Cell[][];
  statistics?: { rows_read?: number };
  exception?: string;
}

/** The longest that a timer waits. A query ends when it is cancelled, or at the server's own limit. */
const NO_TIMEOUT_MS = 2 ** 31 - 1;
/** A query that is still on its way cannot be killed yet. */
const KILL_RETRY_MS = 500;
const KILL_TIMEOUT_MS = 5000;
/** How much of a reply's end is searched for an error. */
const MAX_ERROR_LENGTH = 16_384;

function parseAddress(url: string | undefined): URL {
  const address = URL.canParse(url ?? "") ? new URL(url ?? "") : undefined;
  if (!address || !/^https?:$/.test(address.protocol)) {
    throw new UserError("connection.url must be ClickHouse's HTTP address, such as http://clickhouse:8123");
  }
  if (address.username || address.password || address.search) {
    throw new UserError("connection.url takes no credentials or parameters: use user, password and settings");
  }
  return address;
}

/** The client passes credentials to `btoa`, which takes one byte for each character. */
function asUtf8Bytes(text: string): string {
  return String.fromCharCode(...new TextEncoder().encode(text));
}

/** `crypto.randomUUID` is missing from a page served over plain HTTP. */
function newQueryId(): string {
  return `logloupe-${crypto.getRandomValues(new BigUint64Array(2)).join("-")}`;
}

/** A query that fails after its first rows leaves its error where the rest would be. Rows may quote errors too. */
function errorAtEnd(text: string, otherwise: string): Error {
  const lastLines = text.slice(-MAX_ERROR_LENGTH);
  return new Error(lastLines.match(/Code: \d+\. DB::Exception.*\)$/gm)?.at(-1) ?? otherwise);
}

/** ClickHouse then also cuts the connection, and `Response.text` would lose what came before the cut. */
async function receivedWhole(response: Response): Promise<Response> {
  const reader = response.body?.getReader();
  if (!reader) return response;
  const pieces: BlobPart[] = [];
  try {
    for (let read = await reader.read(); !read.done; read = await reader.read()) pieces.push(read.value);
  } catch {
    throw errorAtEnd(await new Blob(pieces).text(), BROKEN_OFF);
  }
  return new Response(new Blob(pieces), response);
}

function readReply(text: string): Reply {
  let reply: Reply;
  try {
    reply = JSON.parse(text) as Reply;
  } catch {
    throw errorAtEnd(text, /^\{\s*"meta"/.test(text) ? BROKEN_OFF : "the reply is not ClickHouse's");
  }
  if (reply.exception !== undefined || !Array.isArray(reply.data)) {
    throw new Error(reply.exception ?? "the reply is not ClickHouse's");
  }
  return reply;
}

export function connect(settings: ConnectionSettings, send: typeof fetch = fetch): Client {
  const address = parseAddress(settings.url);
  const client = createClient({
    url: address.origin,
    pathname: address.pathname === "/" ? undefined : address.pathname,
    username: asUtf8Bytes(settings.user || "default"),
    password: asUtf8Bytes(settings.password ?? ""),
    request_timeout: NO_TIMEOUT_MS,
    // This is fetch's `keepalive`, which caps a request at 64 KB. Connections are reused without it.
    keep_alive: { enabled: false },
    use_multipart_params_auto: "randomUUID" in crypto,
    log: { level: 127 },
    // A redirect could carry the request to an address that nobody chose.
    fetch: async (url, init) => receivedWhole(await send(url, { ...init, redirect: "error" })),
  });

  /** Closing the connection does not stop a query, unless a setting that a read-only user cannot change says so. */
  async function kill(id: string): Promise<boolean> {
    const result = await client.query({
      query: `KILL QUERY WHERE query_id = '${id}' ASYNC`,
      format: "JSONCompactEachRow",
      query_id: newQueryId(),
      abort_signal: AbortSignal.timeout(KILL_TIMEOUT_MS),
    });
    return (await result.text()).includes(id);
  }

  async function stop(id: string): Promise<void> {
    if (await kill(id)) return;
    await sleep(KILL_RETRY_MS);
    await kill(id);
  }

  return {
    async run(purpose, { sql, parameters = {} }, signal, querySettings): Promise<Result> {
      signal.throwIfAborted();
      const id = newQueryId();
      const startedMs = performance.now();
      // The client takes over its signal's `onabort`, so each query needs a signal of its own.
      const request = new AbortController();
      const cancel = (): void => {
        request.abort();
        stop(id).catch(() => {});
      };
      signal.addEventListener("abort", cancel);
      try {
        const result = await client.query({
          query: sql,
          format: "JSONCompact",
          query_params: parameters,
          query_id: id,
          // No setting, so any user may send it. It holds the reply back, and a late error then gets its own status.
          clickhouse_settings: { ...querySettings, wait_end_of_query: 1 },
          abort_signal: request.signal,
        });
        const { data, statistics } = readReply(await result.text());
        const statement: Statement = {
          purpose,
          sql,
          parameters: Object.fromEntries(Object.entries(parameters).map(([name, value]) => [name, String(value)])),
          rowsRead: statistics?.rows_read ?? null,
          elapsedMs: Math.round(performance.now() - startedMs),
        };
        return { rows: data, statement };
      } catch (error) {
        signal.throwIfAborted();
        throw explainFailure(error, address);
      } finally {
        signal.removeEventListener("abort", cancel);
      }
    },
  };
}
