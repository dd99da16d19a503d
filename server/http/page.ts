import { createHash } from "node:crypto";
import { readFile, stat } from "node:fs/promises";
import { basename, join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import type { Context } from "hono";
import { getMimeType } from "hono/utils/mime";
import { identify } from "../api/identify.ts";
import type { Gateway } from "../gateway/gateway.ts";
import { Refusal } from "../refusal.ts";
import { pagePolicy } from "./policy.ts";

interface PageFile {
  modifiedMs: number;
  type: string;
  plain: Uint8Array<ArrayBuffer>;
  gzipped?: Uint8Array<ArrayBuffer>;
}

const INDEX = "index.html";

/** Serves the built page. A path that names no file is one of the page's own routes. */
export function pageHandler(gateway: Gateway): (context: Context) => Promise<Response> {
  // The command's chunks are all in dist/server.
  const root = resolve(process.env.LOGLOUPE_PAGE_DIR ?? fileURLToPath(new URL("../page", import.meta.url)));
  const cache = new Map<string, PageFile>();

  async function load(name: string): Promise<PageFile | undefined> {
    const path = join(root, name);
    const found = path.startsWith(root + sep) ? await stat(path).catch(() => undefined) : undefined;
    if (!found?.isFile()) return undefined;
    if (cache.get(path)?.modifiedMs !== found.mtimeMs) {
      let plain = await readFile(path);
      if (path === join(root, INDEX)) {
        plain = Buffer.from(plain.toString().replace('<base href="./"', `<base href="${gateway.settings.basePath}"`));
      }
      const type = getMimeType(path) ?? "application/octet-stream";
      const gzipped = /text|json|svg/.test(type) ? await promisify(gzip)(plain) : undefined;
      cache.set(path, { modifiedMs: found.mtimeMs, type, plain, gzipped });
    }
    return cache.get(path);
  }

  return async ({ req }) => {
    const hashed = req.path.startsWith("/assets/");
    const file = (await load(req.path)) ?? (hashed ? undefined : await load(INDEX));
    if (!file) throw new Refusal(404, hashed ? "No such file." : `The page is not in ${root}. Run "npm run build".`);
    const headers = new Headers({ "Content-Type": file.type, Vary: "Accept-Encoding", "Cache-Control": "no-cache" });
    // A worker obeys the policy of its own script, so that must follow the catalog and cannot be cached for good.
    const worker = req.header("Sec-Fetch-Dest") === "worker" || (hashed && basename(req.path).includes("worker"));
    let policy = "";
    if (worker || file.type.startsWith("text/html")) {
      const caller = await identify(gateway, req.raw.headers);
      policy = await pagePolicy(gateway, caller, worker ? req.query("connect") : undefined);
      headers.set("Content-Security-Policy", policy);
      headers.set("Cache-Control", "private, no-cache");
    } else if (hashed) {
      headers.set("Cache-Control", "public, max-age=31536000, immutable");
    }
    const version = hashed ? req.path : file.plain;
    const tag = `W/"${createHash("sha256").update(version).update(policy).digest("base64url").slice(0, 22)}"`;
    headers.set("ETag", tag);
    if (req.header("If-None-Match") === tag) return new Response(null, { status: 304, headers });
    const gzipped = /\bgzip\b(?!;q=0(,|$))/.test(req.header("Accept-Encoding") ?? "") ? file.gzipped : undefined;
    if (gzipped) headers.set("Content-Encoding", "gzip");
    return new Response(gzipped ?? file.plain, { headers });
  };
}
