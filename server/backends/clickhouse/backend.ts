import { Agent, fetch as undiciFetch } from "undici";
import { openConnected } from "../../../src-worker/clickhouse/connected.ts";
import { type Client, connect } from "../../../src-worker/clickhouse/connection/client.ts";
import { browseTables, sampleTable, testTable } from "../../../src-worker/clickhouse/discovery.ts";
import { answer, hasRawSql } from "../../../src-worker/clickhouse/queries/answer.ts";
import { tableRequestSchema } from "../../../src-worker/clickhouse/request-schema.ts";
import { type Layout, readLayout } from "../../../src-worker/clickhouse/schema/layout.ts";
import { messageOf, UserError } from "../../../src-worker/model/errors.ts";
import { describeIssues } from "../../../src-worker/model/issues.ts";
import { Recent } from "../../../src-worker/model/recent.ts";
import type { ConnectionSettings } from "../../../src-worker/model/source/connection.ts";
import type { ConnectedSource } from "../../../src-worker/model/source/source.ts";
import type { TableBackend } from "../backend.ts";

const CONNECT_TIMEOUT_MS = 10_000;
/** Shorter than ClickHouse's own, or a request could be sent on a connection that it is closing. */
const KEEP_ALIVE_MS = 2500;

const agents = new Recent<Agent>(64);

type Send = (url: string, init: RequestInit) => Promise<Response>;

/** Whether each connection last got in by its certificate. */
const logins = new Recent<{ byCertificate: boolean }>(64);

/**
 * A user `IDENTIFIED WITH ssl_certificate` is refused with Basic, and one with no password behind mutual TLS is refused
 * without it. Their settings look the same, so the other way is tried after a refusal, and is kept if it works.
 */
function withCertificateLogin(send: Send, user: string, login: { byCertificate: boolean }): Send {
  const attempt = (url: string, init: RequestInit, byCertificate: boolean): Promise<Response> => {
    if (!byCertificate) return send(url, init);
    const headers = new Headers(init.headers);
    headers.delete("Authorization");
    headers.set("X-ClickHouse-User", Buffer.from(user).toString("latin1"));
    headers.set("X-ClickHouse-SSL-Certificate-Auth", "on");
    return send(url, { ...init, headers: [...headers] });
  };
  const isRefusal = ({ status }: Response): boolean => status === 401 || status === 403;
  return async (url, init) => {
    const { byCertificate } = login;
    const first = await attempt(url, init, byCertificate);
    if (!isRefusal(first)) return first;
    const second = await attempt(url, init, !byCertificate);
    const [kept, dropped] = isRefusal(second) ? [first, second] : [second, first];
    if (kept === second) login.byCertificate = !byCertificate;
    await dropped.body?.cancel();
    return kept;
  };
}

/** A `fetch` with the connection's CA and client certificate, which the platform's own cannot be given. */
function tlsFetch(settings: ConnectionSettings): typeof fetch {
  const connect = {
    ca: settings.ca_cert || undefined,
    cert: settings.client_cert || undefined,
    key: settings.client_key || undefined,
    servername: settings.server_name || undefined,
    rejectUnauthorized: settings.verify ?? true,
    timeout: CONNECT_TIMEOUT_MS,
  };
  // A long query sends nothing until it is done.
  const patience = { headersTimeout: 0, bodyTimeout: 0, keepAliveMaxTimeout: KEEP_ALIVE_MS };
  const dispatcher = agents.get(JSON.stringify(connect), () => new Agent({ connect, ...patience }));
  const send = ((url: string, init: object) => undiciFetch(url, { ...init, dispatcher })) as unknown as Send;
  if (!connect.cert || settings.password) return send as typeof fetch;
  const login = logins.get(JSON.stringify(settings), () => ({ byCertificate: true }));
  return withCertificateLogin(send, settings.user || "default", login) as typeof fetch;
}

export { tableRequestSchema };

/** Each source's schema as it was when a page last opened it. */
const layouts = new Recent<{ layout?: Layout }>(256);

function clientFor({ connection = {} }: ConnectedSource): Client {
  if (connection.direct) {
    throw new UserError("This connection is direct: only a browser reads it, with each viewer's own credentials");
  }
  return connect(connection, tlsFetch(connection));
}

export const clickhouseBackend: TableBackend = {
  async test(source, _reach, signal) {
    try {
      return await testTable(clientFor(source), source, signal);
    } catch (error) {
      signal.throwIfAborted();
      return { ok: false, message: messageOf(error) };
    }
  },
  browse: async (source, request, _reach, signal) => browseTables(clientFor(source), source, request, signal),
  sample: async (source, limit, _reach, signal) => ({
    lines: await sampleTable(clientFor(source), source, limit, signal),
  }),
  open: async (source, signal) => openConnected(clientFor(source), source, signal),

  async answer(source, body, may, signal) {
    const { data: request, error } = tableRequestSchema.safeParse(body);
    if (error) throw new UserError(describeIssues(error));
    if (hasRawSql(request) && !may.rawSql) {
      return Response.json({ error: "You do not have the right to use raw SQL on this source" }, { status: 403 });
    }
    const client = clientFor(source);
    const known = layouts.get(JSON.stringify(source), () => ({}));
    if (request.ask === "describe" || !known.layout) known.layout = await readLayout(client, source, signal);
    return Response.json(await answer(client, known.layout, request, signal));
  },
};
