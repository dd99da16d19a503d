import type { SavedView, SourceRecord } from "../../../server/contract/records.ts";
import { parseSource, type Source, sourceWithoutSecrets } from "../../../src-worker/model/source/source.ts";
import { ApiError } from "../api-error.ts";
import type { Catalog } from "../catalog.ts";
import { pageSource } from "../page-sources.ts";
import { slugify } from "../slug.ts";
import {
  type CatalogStorage,
  changeCatalog,
  loadCatalog,
  type StoredCatalog,
  type StoredSource,
  type StoredView,
} from "./stored-catalog.ts";

function needsGateway(what: string): () => Promise<never> {
  return () =>
    Promise.reject(new ApiError(501, `${what} needs the Logloupe gateway, and this page is on a static host`));
}

function sourceRecord({ source, revision }: StoredSource): SourceRecord {
  const connection = typeof source.connection === "object" ? source.connection : {};
  const permissions: SourceRecord["permissions"] = ["read", "use", "edit", "raw_sql"];
  return { slug: source.slug, source, connection, secrets: [], declared: false, permissions, revision };
}

const savedView = (view: StoredView): SavedView => ({ ...view, owner: null, editable: true });

function storable(draft: Source, slug: string): StoredSource["source"] {
  return { ...sourceWithoutSecrets(parseSource({ ...draft, slug })), slug, name: draft.name ?? slug };
}

function findSource(stored: StoredCatalog, slug: string): StoredSource {
  const found = stored.sources.find(({ source }) => source.slug === slug);
  if (!found) throw new ApiError(404, `This browser has no source "${slug}". Import it on the first screen.`);
  return found;
}

function findView(stored: StoredCatalog, slug: string): StoredView {
  const found = stored.views.find((view) => view.slug === slug);
  if (!found) throw new ApiError(404, `This browser has no view "${slug}". Views stay in the browser that saved them.`);
  return found;
}

function revised<Item extends { revision: number }>(item: Item, revision: number, changes: Partial<Item>): Item {
  if (item.revision !== revision) throw new ApiError(409, "Another tab changed this since it was opened here");
  return Object.assign(item, changes, { revision: revision + 1 });
}

function randomSuffix(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

export function browserCatalog(storage: CatalogStorage): Catalog {
  const change = async <Result>(edit: (stored: StoredCatalog) => Result): Promise<Result> =>
    changeCatalog(storage, edit);
  return {
    listSources: async () => loadCatalog(storage).sources.map(sourceRecord),
    getSource: async (slug) => sourceRecord(findSource(loadCatalog(storage), slug)),
    createSource: (draft) =>
      change((stored) => {
        const slug = draft.slug ?? slugify(draft.name ?? "", "source");
        if (pageSource(slug) || stored.sources.some(({ source }) => source.slug === slug)) {
          throw new ApiError(409, `The slug "${slug}" is taken`);
        }
        const created = { source: storable(draft, slug), revision: 1 };
        stored.sources.push(created);
        return sourceRecord(created);
      }),
    updateSource: (slug, draft, revision) =>
      change((stored) => sourceRecord(revised(findSource(stored, slug), revision, { source: storable(draft, slug) }))),
    deleteSource: (slug) =>
      change((stored) => {
        stored.sources.splice(stored.sources.indexOf(findSource(stored, slug)), 1);
        stored.views = stored.views.filter((view) => view.source !== slug);
      }),
    browseSource: needsGateway("Listing containers, pods and server files"),
    recordExport: async () => {},

    testDraft: needsGateway("This kind of connection"),
    browseDraft: needsGateway("This kind of connection"),
    sampleDraft: needsGateway("This kind of connection"),

    listConnections: async () => [],
    getConnection: needsGateway("A shared connection"),
    createConnection: needsGateway("A shared connection"),
    updateConnection: needsGateway("A shared connection"),
    deleteConnection: needsGateway("A shared connection"),

    listViews: async (source) =>
      loadCatalog(storage)
        .views.filter((view) => view.source === source)
        .map(savedView),
    getView: async (slug) => savedView(findView(loadCatalog(storage), slug)),
    createView: (source, { name, description, scope, state }) =>
      change((stored) => {
        // Every view here is personal, so its name stays out of the address.
        const slug = `view-${randomSuffix()}`;
        const created = { slug, source, name, description, scope, state, revision: 1 };
        stored.views.push(created);
        return savedView(created);
      }),
    updateView: (slug, { name, description, scope, state }, revision) =>
      change((stored) => savedView(revised(findView(stored, slug), revision, { name, description, scope, state }))),
    deleteView: (slug) =>
      change((stored) => {
        stored.views.splice(stored.views.indexOf(findView(stored, slug)), 1);
      }),

    listSnapshots: async () => [],
    getSnapshotFile: needsGateway("A snapshot under a link"),
    createSnapshot: needsGateway("A snapshot under a link"),
    deleteSnapshot: needsGateway("A snapshot under a link"),
  };
}
