import { openConnected } from "../../../src-worker/clickhouse/connected.ts";
import { type Client, connect } from "../../../src-worker/clickhouse/connection/client.ts";
import { browseTables, sampleTable, testTable } from "../../../src-worker/clickhouse/discovery.ts";
import { answer, hasRawSql } from "../../../src-worker/clickhouse/queries/answer.ts";
import { tableRequestSchema } from "../../../src-worker/clickhouse/request-schema.ts";
import { type Layout, readLayout } from "../../../src-worker/clickhouse/schema/layout.ts";
import { messageOf, UserError } from "../../../src-worker/model/errors.ts";
import { describeIssues } from "../../../src-worker/model/issues.ts";
import { Recent } from "../../../src-worker/model/recent.ts";
import type { ConnectedSource } from "../../../src-worker/model/source/source.ts";
import type { TableBackend } from "../backend.ts";
import { tlsFetch } from "./tls-fetch.ts";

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
  sample: async (source, limit, _reach, signal) => sampleTable(clientFor(source), source, limit, signal),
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
