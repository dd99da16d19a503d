import type { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import type { CallToolResult } from "@modelcontextprotocol/sdk/types.js";
import manifest from "../../package.json" with { type: "json" };
import { UserError } from "../../src-worker/model/errors.ts";
import { pickedParts } from "../../src-worker/model/source/parts.ts";
import type { ConnectedSource } from "../../src-worker/model/source/source.ts";
import { UNIT_MS } from "../../src-worker/model/time.ts";
import { QuestionPool } from "../ask/pool.ts";
import { DEMO_SOURCE } from "../ask/questions.ts";
import { callGateway, gatewayUrl } from "../ask/remote.ts";
import { isStandardInput, retainPipes } from "../backends/file/pipes.ts";
import type { McpOptions } from "../commands/query.ts";
import { declareSources } from "../gateway/declared-sources.ts";
import { OWN_REACH, openAmong } from "../query/open-sources.ts";
import { warn } from "../query/terminal.ts";
import { describeFault } from "../refusal.ts";
import { DEFAULT_PORT } from "../settings/table.ts";
import { createMcpServer, type Desk, type Listing, listed, TOOLS } from "./tools.ts";

/** The machine is the asker's own, so one question may take more of it than at a gateway. */
const OWN_LIMITS = { maxQuestions: 2, maxQuestionSeconds: 300, maxQuestionMb: 2048 };
const OWN_HOME = `http://127.0.0.1:${DEFAULT_PORT}/`;
const LINK_REMARK = `Links to ${OWN_HOME} open while \`logloupe serve\` runs with the same files and sources`;

type Remote = (tool: string, args: object, signal: AbortSignal) => Promise<string>;

/** The same slugs as `serve` would give them. */
async function ownSources(files: string[], sourceFiles: string[]): Promise<ConnectedSource[]> {
  const declared = await declareSources(files, sourceFiles, warn);
  const sources = [...declared.values()].map(({ source, inline }) => {
    if (typeof source.connection === "string") {
      throw new UserError(`Only a gateway knows the connection "${source.connection}". Ask that gateway, with --url`);
    }
    return { ...source, connection: source.connection && inline.reveal() } as ConnectedSource;
  });
  if (sources.some(({ include }) => include?.some(isStandardInput))) {
    throw new UserError("Standard input carries the protocol here, so it cannot be a log. Name a file");
  }
  for (const source of sources) await retainPipes(source);
  return sources;
}

/** Calls a gateway's tools. It connects at the first call, and again after a failure to. */
function remoteAt(url: string): Remote {
  const endpoint = new URL("mcp", gatewayUrl(url));
  async function connect(): Promise<Client> {
    const { Client } = await import("@modelcontextprotocol/sdk/client/index.js");
    const { StreamableHTTPClientTransport } = await import("@modelcontextprotocol/sdk/client/streamableHttp.js");
    const client = new Client({ name: "logloupe", version: manifest.version });
    const send = async (_url: string | URL, init?: RequestInit): Promise<Response> =>
      init?.method === "POST" ? callGateway(endpoint, init) : new Response(null, { status: 405 });
    await client.connect(new StreamableHTTPClientTransport(endpoint, { fetch: send }));
    return client;
  }
  let client: Client | undefined;
  return async (name, args, signal) => {
    client ??= await connect();
    // The gateway has its own limit on time.
    const result = await client.callTool({ name, arguments: { ...args } }, undefined, { signal, timeout: UNIT_MS.h });
    const { content, isError } = result as CallToolResult;
    const text = content.map((part) => (part.type === "text" ? part.text : "")).join("");
    if (isError) throw new UserError(text);
    return text;
  };
}

/** A source of the command line hides the gateway's of the same slug. */
function deskOf(own: ConnectedSource[], remote: Remote | undefined): Desk {
  const pool = new QuestionPool(OWN_LIMITS);
  const slugs = own.map(({ slug }) => slug);
  return {
    async list(signal) {
      const theirs = remote ? (JSON.parse(await remote("list_sources", {}, signal)) as Listing).sources : [];
      return {
        sources: [
          ...own.map((source) => listed(source, OWN_HOME)),
          ...theirs.filter(({ source }) => !slugs.includes(source)),
        ],
        remarks: own.length > 0 ? [LINK_REMARK] : [],
      };
    },
    async ask(slug, asked, signal) {
      const isOwn = (pickedParts(slug) ?? [slug]).every((each) => slugs.includes(each));
      const source = isOwn ? await openAmong(own, slug) : undefined;
      if (source)
        return pool.answer({ asked, manner: "brief", source, home: OWN_HOME }, { user: "", reach: OWN_REACH, signal });
      if (remote) return remote(TOOLS[asked.name].tool, { source: slug, ...asked.request }, signal);
      throw new UserError(`There is no source "${slug}". Use one of: ${slugs.join(", ")}`);
    },
    noteFault: (error) => warn(describeFault(error)),
  };
}

export async function runMcp(files: string[], { source = [], url }: McpOptions): Promise<void> {
  const own = await ownSources(files, source);
  const remote = url === undefined ? undefined : remoteAt(url);
  await createMcpServer(deskOf(own.length > 0 || remote ? own : [DEMO_SOURCE], remote)).connect(
    new StdioServerTransport(),
  );
}
