import type { RequestOptions } from "node:https";
import { urlToHttpOptions } from "node:url";
import type { Statement } from "../../../src-worker/model/dataset.ts";
import { parseJson } from "../../../src-worker/model/json.ts";
import { descriptorOf } from "../../../src-worker/model/kinds/kinds.ts";
import type { ConnectionSettings } from "../../../src-worker/model/source/connection.ts";
import type { ConnectedSource } from "../../../src-worker/model/source/source.ts";
import { isMap, type Value } from "../../../src-worker/model/value.ts";
import { sleep } from "../../../src-worker/model/waiting.ts";
import { exchange, type Parameters, readText, withQuery } from "../containers/http.ts";
import { UpstreamError } from "../lines/line-kind.ts";

const URL_FORM = "Write it as https://host:port, with a path if a proxy needs one";
const HINTS: Readonly<Record<number, string>> = {
  401: "Check the credentials",
  403: "The account needs the right to read these logs",
};

export interface Call {
  method?: "POST" | "DELETE";
  parameters?: Parameters;
  json?: object;
  /** Sends the parameters in the body, where a long query meets no limit of a proxy. */
  asForm?: boolean;
  /** What "Show SQL" lists it as. Without one it is not listed. */
  purpose?: string;
  /** It may scan much, so its reply is awaited until the user cancels. */
  patient?: boolean;
}

/** Until when each account at each store is to wait, so that one refusal holds back all who share its limit. */
const busyUntilMs = new Map<string, number>();

export type Witness = (statement: Statement) => void;

function authorization({ api_key, token, user, password = "" }: ConnectionSettings): string | undefined {
  if (api_key) return `ApiKey ${api_key.trim()}`;
  if (token) return `Bearer ${token.trim()}`;
  return user ? `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}` : undefined;
}

/** Of a failure in Elasticsearch's form, whose outer reason is often no more than "all shards failed". */
export function reasonIn(failure: Value | undefined): string | undefined {
  if (!isMap(failure)) return typeof failure === "string" && failure ? failure.slice(0, 500) : undefined;
  const { root_cause: causes, failed_shards: shards, error, reason, caused_by, message, type } = failure;
  const [cause, shard] = [causes, shards].map((list) => (Array.isArray(list) ? list[0] : undefined));
  const candidates = [
    cause,
    shard,
    error,
    reason === "all shards failed" && caused_by,
    reason,
    caused_by,
    message,
    type,
  ];
  return candidates.map(reasonIn).find(Boolean);
}

/** A log store's HTTP interface. It follows no redirect, so the credentials go to the given address alone. */
export class StoreClient {
  readonly product: string;
  private readonly name: string;
  private readonly options: RequestOptions;
  private readonly headers: Record<string, string> = {};
  private readonly basePath: string;

  constructor(
    source: ConnectedSource,
    headers: Record<string, string | undefined> = {},
    private readonly witness?: Witness,
  ) {
    const settings: ConnectionSettings = source.connection ?? {};
    const address = settings.url?.trim();
    if (!address) throw new UpstreamError("The connection has no URL", URL_FORM);
    const url = URL.canParse(address) ? new URL(address) : undefined;
    if (!url || !/^https?:$/.test(url.protocol)) throw new UpstreamError("The URL is not one of HTTP", URL_FORM);
    if (url.username || url.password || url.search) {
      throw new UpstreamError("The URL may hold no user, password or parameter", URL_FORM);
    }
    for (const [name, value] of Object.entries({ ...headers, Authorization: authorization(settings) })) {
      if (!value) continue;
      if (/[^ -~]/.test(value)) throw new UpstreamError(`The value for the header ${name} must be one line of ASCII`);
      this.headers[name] = value;
    }
    const { protocol, hostname, port } = urlToHttpOptions(url);
    this.product = descriptorOf(source).label;
    this.name = `${this.product} at ${url.origin}`;
    this.basePath = url.pathname.replace(/\/+$/, "");
    this.options = {
      protocol,
      hostname,
      port,
      // A kept connection that the server has just closed would fail the next poll.
      agent: false,
      ca: settings.ca_cert || undefined,
      cert: settings.client_cert || undefined,
      key: settings.client_key || undefined,
      servername: settings.server_name || undefined,
      rejectUnauthorized: settings.verify !== false,
    };
  }

  async text(path: string, call: Call, signal: AbortSignal): Promise<string> {
    const startMs = performance.now();
    try {
      return await this.exchange(path, call, signal);
    } finally {
      const { purpose, json, asForm, method = asForm ? "POST" : "GET" } = call;
      const given = Object.entries(call.parameters ?? {}).filter(([, value]) => value !== undefined);
      const { query, ...parameters } = Object.fromEntries(given.map(([name, value]) => [name, String(value)]));
      const sql = `${method} ${path}\n${json ? JSON.stringify(json) : (query ?? "")}`.trim();
      if (purpose) this.witness?.({ purpose, sql, parameters, rowsRead: null, elapsedMs: performance.now() - startMs });
    }
  }

  private async exchange(path: string, call: Call, signal: AbortSignal): Promise<string> {
    const { parameters = {}, json, asForm, method = asForm ? "POST" : "GET", patient } = call;
    const body = asForm ? withQuery("", parameters).slice(1) : json && JSON.stringify(json);
    const type = asForm ? "application/x-www-form-urlencoded" : "application/json";
    const headers = {
      ...this.headers,
      ...(body && { "Content-Type": type, "Content-Length": Buffer.byteLength(body) }),
    };
    const options = {
      ...this.options,
      method,
      headers,
      path: withQuery(this.basePath + path, asForm ? {} : parameters),
    };
    const account = JSON.stringify([this.name, this.headers]);
    const leftMs = (): number => (busyUntilMs.get(account) ?? 0) - Date.now();
    while (leftMs() > 0) await sleep(leftMs(), signal);
    busyUntilMs.delete(account);
    const onBusy = (pauseMs: number): unknown => busyUntilMs.set(account, Date.now() + Math.max(pauseMs, leftMs()));
    const response = await exchange(this.name, options, signal, { body, patient, onBusy });
    const text = await readText(this.name, response, signal);
    const status = response.statusCode ?? 0;
    if (status === 200) return text;
    const reason = reasonIn(parseJson(text) ?? (/^\s*</.test(text) ? "" : text.trim()));
    if (reason) throw new UpstreamError(`${this.product} says: ${reason}`, HINTS[status], status);
    throw new UpstreamError(`${this.name} answered with HTTP ${status}`, HINTS[status] ?? "Check the URL", status);
  }

  /** Numbers keep their digits. */
  async json(path: string, call: Call, signal: AbortSignal): Promise<Value> {
    return parseJson(await this.text(path, call, signal)) ?? this.refuseReply();
  }

  refuseReply(): never {
    throw new UpstreamError(`The reply is cut short, or is not that of ${this.name}`, "Check the URL", 200);
  }
}
