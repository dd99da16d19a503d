import { WebStandardStreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js";
import { sourcePermissions } from "../access/targets.ts";
import { askAtGateway, homeOf, type Visit } from "../ask/at-gateway.ts";
import { DEMO_SOURCE } from "../ask/questions.ts";
import { listKnownSources } from "../gateway/known-sources.ts";
import { describeFault } from "../refusal.ts";
import { createMcpServer, type Listing, listed } from "./tools.ts";

async function listSources(visit: Visit): Promise<Listing> {
  const { gateway, caller } = visit;
  const sources = [...(await listKnownSources(gateway)).map(({ source }) => source), DEMO_SOURCE];
  const usable = sources.filter(({ slug = "" }) => sourcePermissions(gateway, caller, slug).includes("use"));
  return { sources: usable.map((source) => listed(source, homeOf(visit))), remarks: [] };
}

/** Each request gets a server of its own, so nothing outlasts the rights that it came with. */
export async function serveMcp(visit: Visit, parsedBody: unknown): Promise<Response> {
  const { gateway, request } = visit;
  const server = createMcpServer({
    list: () => listSources(visit),
    ask: (slug, asked) => askAtGateway(visit, slug, asked, "brief"),
    noteFault(error) {
      if (!request.signal.aborted) gateway.log.error({ error: describeFault(error) }, "question failed");
    },
  });
  const transport = new WebStandardStreamableHTTPServerTransport({ enableJsonResponse: true });
  await server.connect(transport);
  try {
    return await transport.handleRequest(request, { parsedBody });
  } finally {
    await server.close();
  }
}
