import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { formatNanos, type Nanos, parseIsoTime } from "../../src-worker/model/time.ts";

/** Putting lines into each log store, and stand-ins for the two whose servers no package registry has. */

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

interface Held {
  tenant: string;
  time: Nanos;
  text: string;
  labels: Record<string, string>;
  fields: Record<string, string>;
}

const MATCHER = /(\w+)(=~|=)("(?:\\.|[^"\\])*")/g;

function selecting(selector: string): (line: Held) => boolean {
  if (!/^\{[\s,]*\}$/.test(selector.replace(MATCHER, ""))) throw new Error(`parse error in ${selector}`);
  const tests = [...selector.matchAll(MATCHER)].map(([, name = "", operator, quoted = ""]) => {
    const text: string = JSON.parse(quoted);
    const pattern = operator === "=~" ? new RegExp(`^(?:${text})$`) : undefined;
    return ({ labels }: Held): boolean => pattern?.test(labels[name] ?? "") ?? labels[name] === text;
  });
  return (line) => tests.every((test) => test(line));
}

/** The newest, with those of one time in a new order at each call, as neither store promises one. */
function newest(lines: Held[], limit: number): Held[] {
  return lines
    .map((line) => ({ line, lot: Math.random() }))
    .sort((a, b) => Number(b.line.time - a.line.time) || a.lot - b.lot)
    .slice(0, limit)
    .map(({ line }) => line);
}

const distinct = <Item>(items: Item[]): Item[] => [
  ...new Map(items.map((item) => [JSON.stringify(item), item])).values(),
];

/** It follows Loki's HTTP reference, with the default limits and `auth_enabled`. */
export function lokiStandIn(mostLines = 5000): Promise<Server> {
  const held: Held[] = [];
  return serve((request, body, response) => {
    const { pathname, searchParams } = new URL(request.url ?? "", "http://stand-in");
    const tenant = String(request.headers["x-scope-orgid"] ?? "");
    if (!tenant) return response.writeHead(401).end("no org id\n");
    if (pathname === "/loki/api/v1/push") {
      for (const { stream: labels, values } of JSON.parse(body).streams) {
        for (const [time, text, fields] of values) held.push({ tenant, time: BigInt(time), text, labels, fields });
      }
      return response.writeHead(204).end();
    }
    const [start, end] = [BigInt(searchParams.get("start") ?? ""), BigInt(searchParams.get("end") ?? "")];
    if (end - start > 721n * 3600n * 10n ** 9n) throw new Error("the query time range exceeds the limit");
    const selected = selecting(searchParams.get("query") ?? searchParams.get("match[]") ?? "{}");
    const lines = held.filter(
      (line) => line.tenant === tenant && line.time >= start && line.time < end && selected(line),
    );
    const answer = (data: object): unknown => response.end(JSON.stringify({ status: "success", data }));
    if (pathname === "/loki/api/v1/labels") return answer(distinct(lines.flatMap(({ labels }) => Object.keys(labels))));
    if (pathname === "/loki/api/v1/series") return answer(distinct(lines.map(({ labels }) => labels)));
    if (pathname !== "/loki/api/v1/query_range") return response.writeHead(404).end("404 page not found\n");
    const limit = Number(searchParams.get("limit"));
    if (limit > mostLines) {
      throw new Error(`max entries limit per query exceeded, limit > max_entries_limit (${limit} > ${mostLines})`);
    }
    const page = newest(lines, limit);
    const result = distinct(page.map(({ labels }) => labels)).map((stream) => ({
      stream,
      values: page
        .filter(({ labels }) => JSON.stringify(labels) === JSON.stringify(stream))
        .map(({ time, text, fields }) => [`${time}`, text, { structuredMetadata: fields }]),
    }));
    return answer({ resultType: "streams", result });
  });
}

/** It follows the querying reference of VictoriaLogs, and knows only time and stream filters. */
export function victoriaStandIn(): Promise<Server> {
  const held: Held[] = [];
  const streamOf = ({ labels }: Held): string => {
    const pairs = Object.entries(labels).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
    return `{${pairs.join()}}`;
  };
  const timeOf = (text = ""): Nanos => parseIsoTime(text, "UTC") ?? 0n;
  return serve((request, body, response) => {
    const { pathname, searchParams } = new URL(request.url ?? "", "http://stand-in");
    const tenant = `${request.headers.accountid ?? 0}:${request.headers.projectid ?? 0}`;
    if (pathname === "/internal/force_flush") return response.end();
    if (pathname === "/insert/jsonline") {
      for (const line of body.trim().split("\n")) {
        const { _time, _msg, app, shelf, ...fields } = JSON.parse(line);
        held.push({ tenant, time: timeOf(_time), text: _msg, labels: { app, shelf }, fields });
      }
      return response.end();
    }
    const query = /^_time:\[(\S+), (\S+)\)(?: \((.*)\n\))?$/.exec(searchParams.get("query") ?? "");
    if (!query) throw new Error("cannot parse query");
    const [from, to, selected] = [timeOf(query[1]), timeOf(query[2]), selecting(query[3] ?? "{}")];
    const chosen = Object.entries<string[]>(JSON.parse(searchParams.get("extra_stream_filters") ?? "{}"));
    const lines = held
      .filter((line) => line.tenant === tenant && line.time >= from && line.time < to && selected(line))
      .filter(({ labels }) => chosen.every(([name, values]) => values.includes(labels[name] ?? "")));
    if (pathname === "/select/logsql/streams") {
      return response.end(JSON.stringify({ values: distinct(lines.map(streamOf)).map((value) => ({ value })) }));
    }
    const json = newest(lines, Number(searchParams.get("limit"))).map((line) => {
      const own = { _time: formatNanos(line.time), _stream: streamOf(line), _msg: line.text };
      return `${JSON.stringify({ ...own, ...line.labels, ...line.fields })}\n`;
    });
    return response.end(json.join(""));
  });
}

/** The server that a variable names, or else the stand-in. */
export async function givenOr(url: string | undefined, standIn: () => Promise<Server>): Promise<Server> {
  return url ? { url, stop: async () => {} } : standIn();
}
