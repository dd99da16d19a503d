import type { Catalog } from "./catalog.ts";
import { pageSource } from "./page-sources.ts";
import { request, send } from "./request.ts";

/** A path whose interpolated parts are each one segment or one value. */
function path(parts: TemplateStringsArray, ...values: string[]): string {
  return String.raw(parts, ...values.map(encodeURIComponent));
}

export const gatewayCatalog: Catalog = {
  listSources: () => request("GET", "sources"),
  getSource: (slug) => request("GET", path`sources/${slug}`),
  createSource: (source) => request("POST", "sources", { source }),
  updateSource: (slug, source, revision) => request("PUT", path`sources/${slug}`, { source, revision }),
  deleteSource: (slug, withSnapshots) =>
    request("DELETE", path`sources/${slug}?snapshots=${withSnapshots ? "delete" : "keep"}`),
  browseSource: (slug, browse, signal) => request("POST", path`sources/${slug}/browse`, browse, signal),
  recordExport: async (slug, entry) => {
    if (!pageSource(slug)) await request("POST", path`sources/${slug}/exports`, entry);
  },

  testDraft: (draft, signal) => request("POST", "drafts/test", draft, signal),
  browseDraft: (draft, browse, signal) => request("POST", "drafts/browse", { ...draft, ...browse }, signal),
  sampleDraft: (draft, signal) => request("POST", "drafts/sample", draft, signal),

  listConnections: () => request("GET", "connections"),
  getConnection: (name) => request("GET", path`connections/${name}`),
  createConnection: (connection) => request("POST", "connections", connection),
  updateConnection: (name, connection, revision) =>
    request("PUT", path`connections/${name}`, { ...connection, revision }),
  deleteConnection: (name) => request("DELETE", path`connections/${name}`),

  listViews: (source) => request("GET", path`sources/${source}/views`),
  getView: (slug) => request("GET", path`views/${slug}`),
  createView: (source, view) => request("POST", path`sources/${source}/views`, view),
  updateView: (slug, view, revision) => request("PUT", path`views/${slug}`, { ...view, revision }),
  deleteView: (slug) => request("DELETE", path`views/${slug}`),

  listSnapshots: (source) => request("GET", path`sources/${source}/snapshots`),
  getSnapshotFile: async (id, signal) => (await send("GET", path`snapshots/${id}/file`, undefined, signal)).blob(),
  createSnapshot: (source, name, file, parts = []) =>
    request("POST", path`sources/${source}/snapshots?name=${name}&parts=${parts.join("+")}`, file),
  deleteSnapshot: (id) => request("DELETE", path`snapshots/${id}`),
};
