import { isDeepStrictEqual } from "node:util";
import { connects } from "../../src-worker/model/kinds/kinds.ts";
import { SECRET_KEYS } from "../../src-worker/model/source/connection.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import type { Store } from "../catalog/catalog.ts";
import { inlineSettings } from "../catalog/sources.ts";
import { Refusal } from "../refusal.ts";
import { type Caller, canCreateSources, canManageConnections } from "./caller.ts";
import { openConnection } from "./targets.ts";

/** These keys change how rows look, never which text is read. Any other key, a future one too, is part of the boundary. */
const PRESENTATION = [
  "version",
  "slug",
  "name",
  "description",
  "severity_rules",
  "columns",
  "defaults",
  "dialect",
  "timezone",
];

/** These decide what text the masking patterns see, so on a masked source they can uncover it. */
const BEFORE_MASKING = ["encoding", "multiline", "operators"];

/** An empty list, map or text means the same as an absent key. */
function pruned(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value === "" ? undefined : value;
  if (Array.isArray(value)) return value.length > 0 ? value : undefined;
  const entries = Object.entries(value).map(([key, member]) => [key, pruned(member)]);
  const kept = entries.filter(([, member]) => member !== undefined);
  return kept.length > 0 ? Object.fromEntries(kept) : undefined;
}

export function changedKeys<T extends object>(before: T, after: T): string[] {
  const keys = Object.keys({ ...before, ...after }) as (keyof T & string)[];
  return keys.filter((key) => !isDeepStrictEqual(pruned(before[key]), pruned(after[key])));
}

/** The changed keys that may alter what the gateway reads, or from where. A new or cleared secret counts. */
export function boundaryChanges(before: Source, after: Source): string[] {
  const harmless = before.masking.length > 0 ? PRESENTATION : [...PRESENTATION, ...BEFORE_MASKING];
  const changed = changedKeys(before, after).filter((key) => !harmless.includes(key));
  const clearsSecret = SECRET_KEYS.some((key) => inlineSettings(after)[key] === "");
  return [...new Set(clearsSecret ? [...changed, "connection"] : changed)];
}

/** Whoever sets a source's boundary can read all that lies behind its connection, so it takes the right to use that. */
export async function demandConnectionUse(
  store: Store,
  caller: Caller,
  source: Source,
  changed?: string[],
): Promise<void> {
  const deed = changed ? `Changing ${changed.join(", ")}` : "This";
  if (typeof source.connection === "string") {
    try {
      await openConnection(store, caller, source.connection, "use");
    } catch (error) {
      if (!changed || !(error instanceof Refusal)) throw error;
      throw new Refusal(403, `${deed} needs the right to use the connection "${source.connection}".`);
    }
  } else if (!connects(source.kind)) {
    if (!canCreateSources(caller))
      throw new Refusal(403, `${deed} needs the source manager role, since it names files.`);
  } else if (!canManageConnections(caller)) {
    throw new Refusal(403, `${deed} needs the connection manager role, since the source has a connection of its own.`);
  }
}
