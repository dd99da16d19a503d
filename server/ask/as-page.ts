import { Agent, type Dispatcher, install, setGlobalDispatcher } from "undici";
import type { Input } from "../../src-worker/engine/api.ts";
import { supplyIn } from "../../src-worker/engine/current.ts";
import type { Ports } from "../../src-worker/engine/open.ts";
import type { ConnectedSource } from "../../src-worker/model/source/source.ts";
import type { ReadingOptions } from "../commands/query.ts";
import type { SourceRecord } from "../contract/records.ts";
import { DEMO_SOURCE } from "./questions.ts";
import { authorization, callGateway, targetOf } from "./remote.ts";

/** The engine opens its own connections, which in a page carry a cookie. Here those to the gateway carry the token. */
function signRequestsTo({ origin }: URL): void {
  const credentials = authorization();
  const sign: Dispatcher.DispatcherComposeInterceptor = (dispatch) => (request, handler) => {
    const isOurs = new URL(request.origin ?? origin).origin === origin;
    return dispatch(isOurs ? { ...request, headers: { ...request.headers, ...credentials } } : request, handler);
  };
  // Node 20 has no WebSocket of its own.
  install();
  setGlobalDispatcher(new Agent().compose(sign));
}

/** Reads a gateway's source as a tab does, for what one question cannot give: a tail, or the rows around each match. */
export async function reachAsPage(
  files: string[],
  options: ReadingOptions,
): Promise<{ source: ConnectedSource; supplyOf: Ports["supplyOf"] }> {
  const { home, slug, endpoint } = targetOf(files, options);
  const isDemo = slug === DEMO_SOURCE.slug;
  const record = isDemo ? undefined : ((await (await callGateway(endpoint, {})).json()) as SourceRecord);
  const input: Input = isDemo ? { type: "demo" } : { type: "gateway", baseUrl: home.href, slug };
  signRequestsTo(home);
  return {
    source: record ? ({ ...record.source, connection: record.connection } as ConnectedSource) : DEMO_SOURCE,
    supplyOf: (source) => supplyIn(input, source),
  };
}
