import { SECRET_KEYS } from "../kinds/kinds.ts";
import type { Source } from "./source.ts";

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
const BEFORE_MASKING = ["encoding", "multiline", "layouts", "operators"];

/** An empty list, map or text means the same as an absent key. */
function pruned(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value === "" ? undefined : value;
  if (Array.isArray(value)) return value.length > 0 ? value : undefined;
  const entries = Object.entries(value).map(([key, member]) => [key, pruned(member)]);
  const kept = entries.filter(([, member]) => member !== undefined);
  return kept.length > 0 ? Object.fromEntries(kept) : undefined;
}

/** The order of a map's keys does not count. */
function isSame(a: unknown, b: unknown): boolean {
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return a === b;
  const [ours, theirs] = [new Map(Object.entries(a)), new Map(Object.entries(b))];
  const keys = [...ours.keys(), ...theirs.keys()];
  return Array.isArray(a) === Array.isArray(b) && keys.every((key) => isSame(ours.get(key), theirs.get(key)));
}

export function changedKeys<T extends object>(before: T, after: T): string[] {
  const keys = Object.keys({ ...before, ...after }) as (keyof T & string)[];
  return keys.filter((key) => !isSame(pruned(before[key]), pruned(after[key])));
}

/** The changed keys that may alter what the gateway reads, or from where. A new or cleared secret counts. */
export function boundaryChanges(before: Source, after: Source): string[] {
  const harmless = before.masking.length > 0 ? PRESENTATION : [...PRESENTATION, ...BEFORE_MASKING];
  const changed = changedKeys(before, after).filter((key) => !harmless.includes(key));
  const { connection } = after;
  const clearsSecret = typeof connection === "object" && SECRET_KEYS.some((key) => connection[key] === "");
  return [...new Set(clearsSecret ? [...changed, "connection"] : changed)];
}
