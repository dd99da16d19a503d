import * as z from "zod";
import { tableRequestSchema } from "../../../src-worker/clickhouse/request-schema.ts";
import { isAbort, UserError } from "../../../src-worker/model/errors.ts";
import { admitDraft } from "../../access/drafts.ts";
import { withParts } from "../../access/parts.ts";
import { sourcePermissions } from "../../access/targets.ts";
import type { Backend } from "../../backends/backend.ts";
import { backendOf, tableBackend } from "../../backends/backends.ts";
import { record } from "../../gateway/change.ts";
import { connect, type OpenedSource } from "../../gateway/known-sources.ts";
import { type Call, type Route, route } from "../route.ts";
import { browseRequestSchema, browseResultSchema, draftSchema, testResultSchema } from "../schemas.ts";

const SAMPLE_LINES = 500;

/** Asks a back end for as long as the caller waits, and counts its failures. */
async function ask<T>(
  { gateway, request }: Pick<Call, "gateway" | "request">,
  { source }: OpenedSource,
  question: (backend: Backend, signal: AbortSignal) => Promise<T>,
): Promise<T> {
  if (source.connection?.direct)
    throw new UserError("A direct connection is reached by the browser, not by the gateway.");
  try {
    return await question(backendOf(source), request.signal);
  } catch (error) {
    if (!isAbort(error)) gateway.metrics.upstreamErrors.add(1);
    throw error;
  }
}

export const logRoutes: Route[] = [
  route({
    method: "GET",
    path: "stream",
    summary: "The WebSocket that carries lines to the page. Each source on it needs `use`, for as long as it is open",
    access: "signed-in",
    status: 101,
    async handle() {
      throw new UserError("This is a WebSocket. A proxy in front must pass on the Upgrade and Connection headers.");
    },
  }),
  route({
    method: "POST",
    path: "sources/:slug/browse",
    summary: "The containers, pods or files within a source's scope",
    access: "source:use",
    onlyReads: true,
    body: browseRequestSchema,
    reply: browseResultSchema,
    async handle(call) {
      const opened = await withParts(call.gateway, call.caller, await connect(call.gateway, call.target));
      return ask(call, opened, (backend, signal) => backend.browse(opened.source, call.body, opened.reach, signal));
    },
  }),
  route({
    method: "POST",
    path: "sources/:slug/table",
    summary: "Ask a ClickHouse source for rows or figures. A raw SQL condition needs `raw_sql`",
    access: "source:use",
    onlyReads: true,
    body: tableRequestSchema,
    reply: "application/json",
    async handle(call) {
      const { gateway, caller, target, body } = call;
      const backend = tableBackend(target.source);
      const opened = await connect(gateway, target);
      const rawSql = sourcePermissions(gateway, caller, target.source.slug).includes("raw_sql");
      return ask(call, opened, (_, signal) => backend.answer(opened.source, body, { rawSql }, signal));
    },
  }),
  route({
    method: "POST",
    path: "sources/:slug/exports",
    summary: "Note an export in the audit log. The page writes the file itself",
    access: "slug:use",
    onlyReads: true,
    body: z.object({ format: z.string().max(32), rows: z.int().nonnegative(), query: z.string() }),
    async handle({ gateway, author, target, body: { format, rows, query } }) {
      const detail = `${rows} rows as ${format}${query && `: ${query.slice(0, 2000)}`}`;
      await record(gateway, author, { action: "export", target, detail });
    },
  }),
  route({
    method: "POST",
    path: "drafts/test",
    summary: "Test the connection of a source that need not be saved",
    access: "draft",
    body: draftSchema,
    reply: testResultSchema,
    async handle(call) {
      const opened = await admitDraft(call.gateway, call.caller, call.body, false);
      return ask(call, opened, (backend, signal) => backend.test(opened.source, opened.reach, signal));
    },
  }),
  route({
    method: "POST",
    path: "drafts/browse",
    summary: "The choices for the scope of a source that need not be saved",
    access: "draft",
    body: draftSchema.extend(browseRequestSchema.shape),
    reply: browseResultSchema,
    async handle(call) {
      const { gateway, caller, body } = call;
      const opened = await admitDraft(gateway, caller, body, true);
      return ask(call, opened, (backend, signal) => backend.browse(opened.source, body, opened.reach, signal));
    },
  }),
  route({
    method: "POST",
    path: "drafts/sample",
    summary: "Recent entries, masked, of a source that need not be saved",
    access: "draft",
    body: draftSchema,
    reply: z.object({
      lines: z.array(z.string()),
      levels: z.array(z.object({ level: z.string().optional(), priorityLevel: z.string().optional() })).optional(),
    }),
    async handle(call) {
      const opened = await admitDraft(call.gateway, call.caller, call.body, true);
      const { source, reach } = opened;
      return ask(call, opened, (backend, signal) => backend.sample(source, SAMPLE_LINES, reach, signal));
    },
  }),
];
