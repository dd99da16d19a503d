import { readFileSync } from "node:fs";
import { afterEach, expect, it, vi } from "vitest";
import { parseSource } from "../../src-worker/model/source/source.ts";
import { queryClient } from "../catalog/query-client.ts";
import { keepDraft, keptDraft } from "./kept-draft.ts";

function store(text: string | null) {
  const storage = {
    text,
    getItem: () => storage.text,
    setItem: (_key, value) => Object.assign(storage, { text: value }),
  };
  vi.stubGlobal("sessionStorage", storage);
  return storage;
}

afterEach(() => vi.unstubAllGlobals());

it("restores a version 1 draft, half-typed pattern and all", () => {
  store(readFileSync(new URL("fixtures/draft-v1.json", import.meta.url), "utf8"));
  expect(keptDraft("new")).toMatchObject({
    revision: 4,
    draft: { severity_rules: { extract: [{ pattern: "([a-" }] } },
  });
});

it.each(['{"version":2,"draft":{}}', "{broken"])("starts afresh from %s", (text) => {
  store(text);
  expect(keptDraft("new")).toBeNull();
});

it("keeps no secret", () => {
  const storage = store(null);
  const connection = { user: "reader", password: "hush", client_key: "hush", kubeconfig_text: "hush" };
  keepDraft("new", { draft: parseSource({ connection }), revision: 0 });
  expect(storage.text).toContain("reader");
  expect(storage.text).not.toContain("hush");
});

it("gives a draft back only to the user who wrote it", () => {
  const items = new Map();
  vi.stubGlobal("sessionStorage", { getItem: (key) => items.get(key), setItem: (key, text) => items.set(key, text) });
  const signIn = (id: string) => queryClient.setQueryData(["info"], { user: { id } });
  signIn("first");
  keepDraft("new", { draft: parseSource({ name: "Mine" }), revision: 0 });
  signIn("second");
  expect(keptDraft("new")).toBeNull();
  signIn("first");
  expect(keptDraft("new")?.draft.name).toBe("Mine");
  queryClient.clear();
});
