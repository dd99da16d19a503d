import type { ScopeChoice } from "../../../src-worker/model/feed.ts";

/** The names that the viewer chose under `key`. A link may repeat the parameter, or separate names with commas. */
export function chosenNames(choice: ScopeChoice, key: string): string[] {
  return (choice[key] ?? []).flatMap((text) => text.split(",").map((name) => name.trim())).filter(Boolean);
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
