import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { formatNanos, type Nanos } from "../../src-worker/model/time.ts";

/** Putting lines into each log store. */

export interface StoredLine {
  time: Nanos;
  text: string;
  /** A label, a stream field or a field of the document. */
  app: string;
  /** Structured metadata, or further fields. */
  fields?: Record<string, string>;
}

export interface Server {
  url: string;
  stop(): Promise<void>;
}

type Handler = (request: IncomingMessage, body: string, response: ServerResponse) => unknown;

export async function serve(handle: Handler): Promise<Server> {
  const server = createServer(async (request, response) => {
    try {
      await handle(request, (await buffer(request)).toString(), response);
    } catch (error) {
      response.writeHead(400).end((error as Error).message);
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    async stop() {
      server.closeAllConnections();
      await once(server.close(), "close");
    },
  };
}

export async function call(method: string, url: string, body?: object | string, headers = {}): Promise<string> {
  const type = typeof body === "string" ? "application/x-ndjson" : "application/json";
  const sent = typeof body === "object" ? JSON.stringify(body) : body;
  const response = await fetch(url, { method, body: sent, headers: { "Content-Type": type, ...headers } });
  const text = await response.text();
  if (!response.ok || text.includes('"errors":true')) throw new Error(`${method} ${url}: ${text.slice(0, 1000)}`);
  return text;
}

/** A document may be JSON text, for numbers that JavaScript would round. */
export async function addDocuments(url: string, index: string, documents: (object | string)[]): Promise<void> {
  const lines = documents.map((each) => `{"create":{}}\n${typeof each === "string" ? each : JSON.stringify(each)}\n`);
  await call("POST", `${url}/${index}/_bulk?refresh=true`, lines.join(""));
}

/** One set of lines in a store, apart from all others. */
export interface Shelf {
  /** The keys of a source that reads it. */
  source: { kind: string; connection: Record<string, string> } & Record<string, unknown>;
  add(lines: StoredLine[]): Promise<void>;
}

let shelves = 0;
export const uniqueName = (): string => `logloupe-test-${process.pid}-${Date.now()}-${shelves++}`;

export async function searchShelf(url: string, kind = "opensearch"): Promise<Shelf> {
  const index = uniqueName();
  const mappings = { properties: { "@timestamp": { type: "date_nanos" } } };
  await call("PUT", `${url}/${index}`, { settings: { number_of_shards: 3, number_of_replicas: 0 }, mappings });
  const documentOf = ({ time, text, app, fields }: StoredLine): object => ({
    "@timestamp": formatNanos(time),
    message: text,
    app,
    ...fields,
  });
  return {
    source: { kind, connection: { url }, index },
    add: (lines) => addDocuments(url, index, lines.map(documentOf)),
  };
}

export async function lokiShelf(url: string): Promise<Shelf> {
  const [shelf, tenant] = [uniqueName(), "shop"];
  return {
    source: { kind: "loki", connection: { url, tenant }, selector: `{shelf="${shelf}"}` },
    async add(lines) {
      const streams = lines.map(({ time, text, app, fields = {} }) => ({
        stream: { shelf, app },
        values: [[`${time}`, text, fields]],
      }));
      await call("POST", `${url}/loki/api/v1/push`, { streams }, { "X-Scope-OrgID": tenant });
    },
  };
}

export async function victoriaShelf(url: string): Promise<Shelf> {
  const shelf = uniqueName();
  return {
    source: { kind: "victorialogs", connection: { url, tenant: "12:3" }, filter: `{shelf="${shelf}"}` },
    async add(lines) {
      const json = lines.map(({ time, text, app, fields }) =>
        JSON.stringify({ _time: formatNanos(time), _msg: text, shelf, app, ...fields }),
      );
      const tenant = { AccountID: "12", ProjectID: "3" };
      await call("POST", `${url}/insert/jsonline?_stream_fields=app,shelf`, `${json.join("\n")}\n`, tenant);
      await call("POST", `${url}/internal/force_flush`);
    },
  };
}

/** The server that a variable names, or else the stand-in. */
export async function givenOr(url: string | undefined, standIn: () => Promise<Server>): Promise<Server> {
  return url ? { url, stop: async () => {} } : standIn();
}
