import { unusedSlug } from "../slug.ts";
import { type CatalogStorage, changeCatalog, loadCatalog, parseCatalog, STORAGE_KEY } from "./stored-catalog.ts";

interface Imported {
  sources: number;
  views: number;
  /** The slugs of sources that met a different source of the same slug, before and after. */
  renamed: [string, string][];
}

/** The stored text as it is, so that even a catalog that this release cannot read can be saved. */
export function exportCatalog(storage: CatalogStorage): string {
  return storage.getItem(STORAGE_KEY) ?? JSON.stringify(loadCatalog(storage));
}

/** Adds `item` unless its equal is there, under another slug if its own is taken. Gives the slug that it has now. */
function place<Item extends { slug: string }>(item: Item, present: Item[], add: (item: Item) => void): string {
  const content = (each: Item): string => JSON.stringify({ ...each, slug: "", revision: 0 });
  const equal = present.find((other) => other.slug.startsWith(item.slug) && content(other) === content(item));
  if (equal) return equal.slug;
  const slug = unusedSlug(
    item.slug,
    present.map((other) => other.slug),
  );
  add({ ...item, slug });
  return slug;
}

/** Merges an exported catalog in. Nothing that is here is replaced, and importing twice adds nothing. */
export function importCatalog(storage: CatalogStorage, text: string, fileName: string): Imported {
  const incoming = parseCatalog(text, fileName);
  return changeCatalog(storage, ({ sources, views }) => {
    const before = { sources: sources.length, views: views.length };
    const renamed = new Map<string, string>();
    for (const { source } of incoming.sources) {
      const present = sources.map((stored) => stored.source);
      const slug = place(source, present, (added) => sources.push({ source: added, revision: 1 }));
      if (slug !== source.slug) renamed.set(source.slug, slug);
    }
    for (const view of incoming.views) {
      place({ ...view, source: renamed.get(view.source) ?? view.source }, views, (added) => views.push(added));
    }
    return { sources: sources.length - before.sources, views: views.length - before.views, renamed: [...renamed] };
  });
}
