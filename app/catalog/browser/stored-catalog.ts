import * as z from "zod";
import { messageOf, UserError } from "../../../src-worker/model/errors.ts";
import { describeIssues } from "../../../src-worker/model/issues.ts";
import { namedSourceSchema } from "../../../src-worker/model/source/source.ts";

/** What a browser keeps when there is no gateway. An exported file has the same shape. */

const VERSION = 1;
export const STORAGE_KEY = "logloupe.catalog";

const storedSource = z.object({
  source: namedSourceSchema,
  revision: z.int(),
});

const storedView = z.object({
  slug: z.string(),
  source: z.string(),
  name: z.string(),
  description: z.string(),
  scope: z.enum(["personal", "shared", "source"]),
  state: z.string(),
  revision: z.int(),
});

const storedCatalog = z.object({
  version: z.literal(VERSION),
  sources: z.array(storedSource),
  views: z.array(storedView),
});

export type StoredSource = z.output<typeof storedSource>;
export type StoredView = z.output<typeof storedView>;
export type StoredCatalog = z.output<typeof storedCatalog>;
export type CatalogStorage = Pick<Storage, "getItem" | "setItem">;

/** `origin` names the text in errors. */
export function parseCatalog(text: string, origin: string): StoredCatalog {
  let document: { version?: unknown } | null;
  try {
    document = JSON.parse(text);
  } catch (error) {
    throw new UserError(`${origin} is not JSON: ${messageOf(error)}`);
  }
  if (typeof document?.version === "number" && document.version > VERSION) {
    throw new UserError(
      `${origin} is version ${document.version}, from a newer Logloupe. This one reads version ${VERSION}.`,
    );
  }
  const result = storedCatalog.safeParse(document);
  if (!result.success) throw new UserError(`${origin} cannot be read: ${describeIssues(result.error)}`);
  return result.data;
}

export function loadCatalog(storage: CatalogStorage): StoredCatalog {
  const text = storage.getItem(STORAGE_KEY);
  if (text === null) return { version: VERSION, sources: [], views: [] };
  return parseCatalog(text, `The catalog in this browser's storage (${STORAGE_KEY})`);
}

/** Reads afresh, since another tab may have written. What cannot be read is never written over. */
export function changeCatalog<Result>(storage: CatalogStorage, change: (stored: StoredCatalog) => Result): Result {
  const stored = loadCatalog(storage);
  const result = change(stored);
  try {
    storage.setItem(STORAGE_KEY, JSON.stringify(stored));
  } catch (error) {
    throw new UserError(`This browser's storage refused the change: ${messageOf(error)}`);
  }
  return result;
}
