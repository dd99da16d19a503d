import * as z from "zod";
import { UserError } from "../../src-worker/model/errors.ts";
import { parseJson } from "../../src-worker/model/json.ts";

const VERSION = 1;
const MAX_ENTRIES = 30;
/** A pasted list of ids would otherwise fill the browser's storage. */
const MAX_ENTRY_LENGTH = 4000;

const versioned = z.object({ version: z.number() });
const stored = z.object({ entries: z.array(z.string()) });

export function historyKey(language: string, slug: string | undefined): string {
  return `logloupe.history.${language.toLowerCase()}.${slug ?? ""}`;
}

/** Newest first. Throws for a history that a newer release wrote, or storage that the browser has turned off. */
export function readHistory(key: string): string[] {
  const document = parseJson(localStorage.getItem(key) ?? "");
  if ((versioned.safeParse(document).data?.version ?? VERSION) > VERSION) {
    throw new UserError("A newer release of Logloupe wrote this history, so this one leaves it alone");
  }
  return stored.safeParse(document).data?.entries ?? [];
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
