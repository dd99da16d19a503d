import { type Caller, canManageConnections } from "../access/caller.ts";
import { listConnections } from "../catalog/connections.ts";
import type { Gateway } from "../gateway/gateway.ts";
import { listKnownSources } from "../gateway/known-sources.ts";

/** For every reply that is neither the page nor a worker. */
export const CLOSED_POLICY = "default-src 'none'; frame-ancestors 'none'";

const PAGE_POLICY = [
  CLOSED_POLICY,
  // The engine's kernels are WebAssembly. This allows no `eval` of JavaScript.
  "script-src 'self' 'wasm-unsafe-eval'",
  "worker-src 'self'",
  // Mantine and CodeMirror write style elements.
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data:",
  "font-src 'self'",
  "base-uri 'self'",
  "form-action 'self'",
].join("; ");

/** Only what a policy can hold as one source: a URL's host may contain a semicolon or a wildcard. */
function originOf(url = ""): string[] {
  const origin = URL.canParse(url) ? new URL(url).origin : "";
  return /^https?:\/\/[\w.-]+(:\d+)?$/.test(origin) ? [origin] : [];
}

/**
 * The policy of the page or of a worker, which may reach the gateway and the direct ClickHouse connections.
 * `trying` is the origin of one that a connection manager has not saved yet.
 */
export async function pagePolicy(gateway: Gateway, caller: Caller | null, trying?: string): Promise<string> {
  const origins: string[] = [];
  if (caller) {
    const own = (await listKnownSources(gateway)).map(({ inline }) => inline);
    const shared = (await listConnections(gateway.catalog)).map(({ settings }) => settings);
    origins.push(...[...own, ...shared].flatMap(({ visible }) => (visible.direct ? originOf(visible.url) : [])));
    if (canManageConnections(caller)) origins.push(...originOf(trying));
  }
  return `${PAGE_POLICY}; connect-src ${["'self'", ...new Set(origins)].join(" ")}`;
}
