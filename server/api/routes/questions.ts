import * as z from "zod";
import { UserError } from "../../../src-worker/model/errors.ts";
import { askAtGateway, type Visit } from "../../ask/at-gateway.ts";
import { type Asked, REQUEST_SCHEMAS, STREAM_TYPE, STYLED_TYPE } from "../../ask/questions.ts";
import { describeFault } from "../../refusal.ts";
import { type Route, route } from "../route.ts";

const admissions = { truncated: z.boolean(), remarks: z.array(z.string()), link: z.string() };
const side = z.object({ from: z.string(), to: z.string(), rows: z.int() });
const figures = z.array(z.number().nullable());

const askReplySchema = z.object({
  columns: z.array(z.string()),
  rows: z.array(z.record(z.string(), z.unknown())),
  total: z.int(),
  ...admissions,
});

const explainReplySchema = z.object({
  suspects: z.array(
    z.object({
      service: z.string(),
      query: z.string(),
      score: z.number(),
      follows: z.string().nullable(),
      reasons: z.array(
        z.object({
          kind: z.string(),
          text: z.string(),
          query: z.string(),
          picture: z.object({ unit: z.string(), before: figures, after: figures }),
        }),
      ),
    }),
  ),
  compared: z.object({ incident: side, baseline: side }).nullable(),
  foundOnset: z.boolean(),
  incomplete: z.boolean().describe("Some of the source's streams could not be read"),
  ...admissions,
});

async function whole(visit: Visit, slug: string, asked: Asked): Promise<Response> {
  const text = await askAtGateway(visit, slug, asked, "whole");
  return new Response(text, { headers: { "Content-Type": "application/json" } });
}

/** A failure before the first piece has a status as usual. A later one can only be the last line. */
function streamed(visit: Visit, slug: string, asked: Asked): Promise<Response> {
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  const writer = writable.getWriter();
  return new Promise((resolve, reject) => {
    let hasBegun = false;
    const write = (text: string): Promise<void> => {
      if (!hasBegun) resolve(new Response(readable, { headers: { "Content-Type": STREAM_TYPE } }));
      hasBegun = true;
      return writer.write(Buffer.from(text));
    };
    const lastLineOf = (error: unknown): string => {
      if (!hasBegun || visit.request.signal.aborted) throw error;
      if (!(error instanceof UserError)) visit.gateway.log.error({ error: describeFault(error) }, "question failed");
      const message = error instanceof UserError ? error.message : "The gateway failed. Its log has the cause.";
      return `${JSON.stringify({ error: message })}\n`;
    };
    askAtGateway(visit, slug, asked, visit.request.headers.get("accept") === STYLED_TYPE ? "styled" : "stream", write)
      .catch(lastLineOf)
      .then(write)
      .then(() => writer.close())
      .catch(reject);
  });
}

export const questionRoutes: Route[] = [
  route({
    method: "POST",
    path: "sources/:slug/ask",
    summary: `Run a query on any source. With \`Accept: ${STREAM_TYPE}\`, every row comes, in batches`,
    access: "slug:use",
    onlyReads: true,
    body: REQUEST_SCHEMAS.ask,
    reply: askReplySchema,
    handle(call) {
      const respond = call.request.headers.get("accept")?.includes(STREAM_TYPE) ? streamed : whole;
      return respond(call, call.target, { name: "ask", request: call.body });
    },
  }),
  route({
    method: "POST",
    path: "sources/:slug/explain",
    summary: "Name the services that most likely broke",
    access: "slug:use",
    onlyReads: true,
    body: REQUEST_SCHEMAS.explain,
    reply: explainReplySchema,
    handle: (call) => whole(call, call.target, { name: "explain", request: call.body }),
  }),
  route({
    method: "POST",
    path: "/mcp",
    summary: "MCP over streamable HTTP, with no sessions. Each tool needs `use` on its source",
    access: "signed-in",
    onlyReads: true,
    body: z.unknown(),
    reply: "application/json",
    handle: async (call) => (await import("../../mcp/at-gateway.ts")).serveMcp(call, call.body),
  }),
  route({
    method: "GET",
    path: "/mcp",
    summary: "Answers 405, which tells an MCP client that the gateway sends nothing unasked",
    access: "signed-in",
    handle: async () =>
      Response.json({ error: "MCP takes only POST here." }, { status: 405, headers: { Allow: "POST" } }),
  }),
];
