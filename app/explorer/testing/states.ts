import type { SourceRecord } from "../../../server/contract/records.ts";
import type { Input } from "../../../src-worker/engine/api.ts";
import { parseSource } from "../../../src-worker/model/source/source.ts";
import { defaultState } from "../state/defaults.ts";
import type { ExplorerState } from "../state/explorer-state.ts";
import { createExplorerStore } from "../state/store.ts";

export const GATEWAY: Input = { type: "gateway", baseUrl: "http://localhost/", slug: "shop" };
export const DOCKER = parseSource({ kind: "docker" });
export const DEFAULTS = defaultState(DOCKER, GATEWAY);

/** A store, and the history that its changes would make. */
export function storeWith(state: Partial<ExplorerState> = {}) {
  const history: string[] = [];
  const subject = {
    record: {} as SourceRecord,
    source: { ...DOCKER, connection: {} },
    input: GATEWAY,
    defaults: DEFAULTS,
    route: "",
  };
  const store = createExplorerStore(
    { ...subject, state: { ...DEFAULTS, ...state }, savedView: null },
    (explorer, replace) => {
      if (replace) history.pop();
      history.push(explorer.state.query);
    },
  );
  return { store, history };
}
