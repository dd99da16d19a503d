import type { ScopeChoice } from "../../../src-worker/model/feed.ts";

/** The names that the viewer chose under `key`. A link may repeat the parameter, or separate names with commas. */
export function chosenNames(choice: ScopeChoice, key: string): string[] {
  return (choice[key] ?? []).flatMap((text) => text.split(",").map((name) => name.trim())).filter(Boolean);
}

/** Whether all of `name` fits `pattern`, in which `*` stands for any text. */
function fitsPattern(pattern: string, name: string): boolean {
  const [first = "", ...middle] = pattern.split("*");
  const last = middle.pop();
  if (last === undefined) return name === first;
  let at = name.startsWith(first) ? first.length : -1;
  for (const part of middle) {
    const found = at < 0 ? -1 : name.indexOf(part, at);
    at = found < 0 ? -1 : found + part.length;
  }
  return at >= 0 && name.length - last.length >= at && name.endsWith(last);
}

/** No patterns set no limit. */
export function fitsAny(patterns: readonly string[] | undefined, name: string): boolean {
  return !patterns?.length || patterns.some((pattern) => fitsPattern(pattern, name));
}
