import type { TableDataset } from "../model/dataset.ts";
import { UserError } from "../model/errors.ts";
import type { ConnectedSource } from "../model/source/source.ts";
import { openDataset } from "./dataset/table-dataset.ts";
import type { Reply, Transport } from "./protocol.ts";

type Via = { type: "gateway"; baseUrl: string; slug: string } | { type: "direct"; user: string; password: string };

function throughGateway(baseUrl: string, slug: string): Transport {
  const url = new URL(`api/v1/sources/${encodeURIComponent(slug)}/table`, baseUrl);
  return async (request, signal) => {
    const init = {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(request),
      signal,
    };
    const response = await fetch(url, init).catch(() => undefined);
    const reply = (await response?.json().catch(() => undefined)) as (Reply & { error?: string }) | undefined;
    signal.throwIfAborted();
    if (!response) throw new UserError("Cannot reach the gateway");
    if (response.ok && reply && "answer" in reply) return reply;
    throw new UserError(reply?.error ?? `The gateway's reply cannot be read (status ${response.status})`);
  };
}

export async function openTable(source: ConnectedSource, via: Via, signal: AbortSignal): Promise<TableDataset> {
  if (via.type === "gateway") return openDataset(throughGateway(via.baseUrl, via.slug), signal);
  if (source.masking.length > 0) throw new UserError("A source with masking allows no direct connection");
  const [{ connect }, { openConnected }] = await Promise.all([
    import("./connection/client.ts"),
    import("./connected.ts"),
  ]);
  return openConnected(
    connect({ url: source.connection?.url, user: via.user, password: via.password }),
    source,
    signal,
  );
}
