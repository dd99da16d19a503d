import type { BrowseItem } from "../../src-worker/model/browse.ts";
import type { ScopeChoice } from "../../src-worker/model/feed.ts";

export const UNLISTED = "Not listed now";

export function labelTexts(item: BrowseItem): string[] {
  return Object.entries(item.labels ?? {}).map(([key, value]) => `${key}=${value}`);
}

/**
 * The items that hold every word of `filter`, under their headings. A chosen value that is not among the items comes
 * first, so that it can still be unchosen.
 */
export function groupChoices(items: BrowseItem[], chosen: string[], filter: string): [string, BrowseItem[]][] {
  const listed = new Set(items.map(({ value }) => value));
  const unlisted = chosen
    .filter((value) => !listed.has(value))
    .map((value): BrowseItem => ({ value, group: UNLISTED }));
  const words = filter.toLowerCase().split(/\s+/);
  const groups = new Map<string, BrowseItem[]>();
  for (const item of [...unlisted, ...items]) {
    const text = [item.value, item.group, item.state, item.detail, ...labelTexts(item)].join(" ").toLowerCase();
    if (!words.every((word) => text.includes(word))) continue;
    const heading = item.group ?? "";
    groups.set(heading, groups.get(heading) ?? []);
    groups.get(heading)?.push(item);
  }
  return [...groups];
}

export function toggled(chosen: string[], values: string[], on: boolean): string[] {
  return on ? [...new Set([...chosen, ...values])] : chosen.filter((value) => !values.includes(value));
}

/** An empty choice leaves no key behind, and so nothing in the URL. */
export function withChoice(scope: ScopeChoice, key: string, values: string[]): ScopeChoice {
  const { [key]: _replaced, ...others } = scope;
  return values.length > 0 ? { ...others, [key]: values } : others;
}
