import { Agent, type Dispatcher, install, setGlobalDispatcher } from "undici";
import { supplyIn } from "../../src-worker/engine/current.ts";
import type { Ports } from "../../src-worker/engine/open.ts";
import { UserError } from "../../src-worker/model/errors.ts";
import { can } from "../../src-worker/model/kinds/kinds.ts";
import { findParts, type PartFinder } from "../../src-worker/model/source/parts.ts";
import type { ConnectedSource } from "../../src-worker/model/source/source.ts";
import type { ReadingOptions } from "../commands/query.ts";
import type { SourceRecord } from "../contract/records.ts";
import { Refusal } from "../refusal.ts";
import { DEMO_SOURCE } from "./questions.ts";
import { authorization, callGateway, sourceUrl, targetOf } from "./remote.ts";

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
  const { home, slug } = targetOf(files, options);
  async function lookUp(wanted: string): Promise<{ source: ConnectedSource; isUsable: boolean }> {
    if (wanted === DEMO_SOURCE.slug) return { source: DEMO_SOURCE, isUsable: true };
    const reply = await callGateway(sourceUrl(home, wanted), {});
    const record = (await reply.json().catch(() => ({}))) as Partial<SourceRecord>;
    if (!record.source) throw new UserError(`${home} is not a Logloupe gateway. Check --url`);
    const source = { ...record.source, connection: record.connection } as ConnectedSource;
    return { source, isUsable: record.permissions?.includes("use") === true };
  }
  const findPart: PartFinder<{ source: ConnectedSource }> = async (part) => {
    try {
      const found = await lookUp(part);
      return found.isUsable ? found : "denied";
    } catch (error) {
      if (error instanceof Refusal && error.status === 404) return "missing";
      throw error;
    }
  };
  const { source } = await lookUp(slug);
  const parts = can(source, "merges") ? await findParts(source, findPart) : undefined;
  signRequestsTo(home);
  return {
    source: parts ? { ...source, parts: { ...parts, found: parts.found.map((part) => part.source) } } : source,
    supplyOf(one) {
      const input = { type: "gateway", baseUrl: home.href, slug: one.slug ?? slug } as const;
      return supplyIn(one.slug === DEMO_SOURCE.slug ? { type: "demo" } : input, one);
    },
  };
}
