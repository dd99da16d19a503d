import type { Draft } from "../../server/contract/records.ts";
import { can } from "../../src-worker/model/kinds/kinds.ts";
import type { ConnectedSource } from "../../src-worker/model/source/source.ts";
import type { DirectProbe } from "../../src-worker/workbench/direct/api.ts";
import type { Catalog } from "./catalog.ts";
import { credentialsFor } from "./inputs.ts";

/** Tries a draft with a direct connection from the browser, so that the author's credentials never reach the gateway. */
export function withDirectDrafts(catalog: Catalog): Catalog {
  async function directly({ source }: Draft): Promise<{ probe: DirectProbe; source: ConnectedSource } | null> {
    const { connection } = source;
    if (!can(source, "connectsDirectly")) return null;
    const shared = typeof connection === "string" ? await catalog.listConnections() : [];
    const settings =
      typeof connection === "object" ? connection : shared.find(({ name }) => name === connection)?.settings;
    if (!settings?.direct) return null;
    const { url = "" } = settings;
    const { directProbe } = await import("./direct-probe.ts");
    return { probe: directProbe(url), source: { ...source, connection: { url, ...credentialsFor(settings) } } };
  }
  return {
    ...catalog,
    async testDraft(draft, signal = new AbortController().signal) {
      const direct = await directly(draft);
      return direct ? direct.probe.test(direct.source, signal) : catalog.testDraft(draft, signal);
    },
    async browseDraft(draft, request, signal = new AbortController().signal) {
      const direct = await directly(draft);
      return direct ? direct.probe.browse(direct.source, request, signal) : catalog.browseDraft(draft, request, signal);
    },
    async sampleDraft(draft, signal = new AbortController().signal) {
      const direct = await directly(draft);
      return direct ? { lines: await direct.probe.sample(direct.source, signal) } : catalog.sampleDraft(draft, signal);
    },
  };
}
