import { Agent, fetch as undiciFetch } from "undici";
import { Recent } from "../../../src-worker/model/recent.ts";
import type { ConnectionSettings } from "../../../src-worker/model/source/connection.ts";

const CONNECT_TIMEOUT_MS = 10_000;
/** Shorter than ClickHouse's own, or a request could be sent on a connection that it is closing. */
const KEEP_ALIVE_MS = 2500;

const agents = new Recent<Agent>(64);

/** A `fetch` with the connection's CA and client certificate, which the platform's own cannot be given. */
export function tlsFetch(settings: ConnectionSettings): typeof fetch {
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
  return ((url: string, init: object) => undiciFetch(url, { ...init, dispatcher })) as unknown as typeof fetch;
}
