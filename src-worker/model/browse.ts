import type { ScopeChoice } from "./feed.ts";
import type { EntryExtras } from "./row.ts";

/** What a back end answers before any line is read: whether it can be reached, and what there is to choose. */

export interface TestResult {
  ok: boolean;
  /** What was found, or what failed. */
  message: string;
  /** What to try next. */
  hint?: string;
  /** Settings that only the back end could tell, such as its host key, for the user to check and accept. */
  offer?: { label: string; settings: Record<string, string> };
}

export interface BrowseRequest {
  /** files; containers; contexts, namespaces, workloads, pods, containers; databases, tables, columns. */
  what: string;
  /** What has been chosen so far. */
  scope: ScopeChoice;
}

/** One choice in a picker. */
export interface BrowseItem {
  /** What goes into the scope or the URL. */
  value: string;
  /** The heading that it is listed under: a Compose project, a namespace. */
  group?: string;
  /** `running`, `exited`, `Init:Error`. */
  state?: string;
  /** An image, a size, a column's type. */
  detail?: string;
  labels?: Record<string, string>;
}

/** What an entry says of its level apart from its text, as the journal and the log stores do. */
export type GivenLevel = Pick<EntryExtras, "level" | "priorityLevel">;

/** Recent entries, for the wizard's previews. */
export interface SampledLines {
  lines: string[];
  /** One for each line. It is absent where no line has any. */
  levels?: GivenLevel[];
}

export function sampledLines(entries: readonly (GivenLevel & { text: string })[]): SampledLines {
  const lines = entries.map(({ text }) => text);
  const levels = entries.map(({ level, priorityLevel }) => ({ level, priorityLevel }));
  return levels.some(({ level, priorityLevel }) => level || priorityLevel) ? { lines, levels } : { lines };
}

export interface BrowseResult {
  items: BrowseItem[];
  /** Why the list may be incomplete, such as an account that cannot list namespaces. */
  notes: string[];
}
