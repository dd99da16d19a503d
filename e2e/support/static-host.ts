import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname } from "node:path";
import { listenOnLoopback } from "../../server/testing/ports.ts";

const PAGE = new URL("../../dist/page/", import.meta.url);
const FOLDER = "/some/folder/";
const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

export interface StaticHost {
  url: string;
  /** The paths that were asked for and are not files of the page. */
  missed: string[];
  stop(): void;
}

/** Serves the built page as the plainest host would: under a folder, and with no fallback for deep links. */
export async function startStaticHost(policy?: string): Promise<StaticHost> {
  const missed: string[] = [];
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url!, "http://host");
    const file = pathname.slice(FOLDER.length) || "index.html";
    const content = pathname.startsWith(FOLDER) && (await readFile(new URL(`./${file}`, PAGE)).catch(() => null));
    if (!content) missed.push(pathname);
    if (policy) response.setHeader("Content-Security-Policy", policy);
    response.writeHead(content ? 200 : 404, { "Content-Type": TYPES[extname(file)] ?? "application/octet-stream" });
    response.end(content || "");
  });
  const port = await listenOnLoopback(server);
  return {
    url: `http://127.0.0.1:${port}${FOLDER}`,
    missed,
    stop: () => server.close().closeAllConnections(),
  };
}
