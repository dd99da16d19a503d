import { upgradeQuery } from "../../src-worker/language/stages/upgrade.ts";
import { UserError } from "../../src-worker/model/errors.ts";
import { parseJson } from "../../src-worker/model/json.ts";
import { isMap, type ValueMap } from "../../src-worker/model/value.ts";

/** Since version 2, a query may end in stages. */
const VERSION = 2;
const MAX_ENTRIES = 30;
/** A pasted list of ids would otherwise fill the browser's storage. */
const MAX_ENTRY_LENGTH = 4000;

/** People who share a browser each have their own. */
export function historyKey(language: string, slug: string | undefined, userId?: string): string {
  return `logloupe.history.${language.toLowerCase()}.${slug ?? ""}${userId ? `@${userId}` : ""}`;
}

/** Newest first. Throws for a history that a newer release wrote, or storage that the browser has turned off. */
export function readHistory(key: string): string[] {
  const document = parseJson(localStorage.getItem(key) ?? "");
  const { version, entries }: ValueMap = isMap(document) ? document : {};
  if (typeof version === "number" && version > VERSION) {
    throw new UserError("A newer release of Logloupe wrote this history, so this one leaves it alone");
  }
  const texts = Array.isArray(entries) ? entries.filter((entry) => typeof entry === "string") : [];
  return version === 1 && key.startsWith(historyKey("Query", "")) ? texts.map(upgradeQuery) : texts;
}

export function addToHistory(key: string, text: string): void {
  const entry = text.trim();
  if (entry === "" || entry.length > MAX_ENTRY_LENGTH) return;
  try {
    const entries = [...new Set([entry, ...readHistory(key)])].slice(0, MAX_ENTRIES);
    localStorage.setItem(key, JSON.stringify({ version: VERSION, entries }));
  } catch {
    // The search itself must go on. The history menu says why it cannot be read.
  }
}

export function clearHistory(key: string): void {
  localStorage.removeItem(key);
}
