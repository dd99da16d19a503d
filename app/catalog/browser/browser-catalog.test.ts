import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { parseSource } from "../../../src-worker/model/source/source.ts";
import { exportCatalog, importCatalog } from "./backup.ts";
import { browserCatalog } from "./browser-catalog.ts";
import { STORAGE_KEY } from "./stored-catalog.ts";

const VERSION_1 = readFileSync(new URL("fixtures/catalog-v1.json", import.meta.url), "utf8");
const VIEW = { name: "Slow", description: "", scope: "personal", state: "v=1" } as const;

function storageWith(text?: string) {
  const items = new Map(text === undefined ? [] : [[STORAGE_KEY, text]]);
  return { getItem: (key) => items.get(key) ?? null, setItem: (key, value) => void items.set(key, value) };
}

describe("the browser's catalog", () => {
  it("reads version 1", async () => {
    const catalog = browserCatalog(storageWith(VERSION_1));
    expect(await catalog.getSource("events")).toMatchObject({
      revision: 3,
      connection: { direct: true, url: "https://clickhouse.example.com:8443" },
      source: { table: "events", severity_rules: { remap: [{ pattern: "w.*", value: "WARN" }] } },
    });
    expect(await catalog.listViews("events")).toMatchObject([
      { slug: "errors-0a1b2c", state: "v=1&query=severity+%3D+ERROR" },
    ]);
  });

  it.each([
    ['{"version": 2}', /version 2, from a newer Logloupe/],
    ['{"version": 1, "sour', /is not JSON/],
    ['{"version": 1, "sources": [{}], "views": []}', /sources, item 1, source/],
  ])("neither reads nor writes over %s", async (text, message) => {
    const storage = storageWith(text);
    await expect(browserCatalog(storage).createSource(parseSource({ slug: "a" }))).rejects.toThrow(message);
    expect(exportCatalog(storage)).toBe(text);
  });

  it("stores no secret", async () => {
    const storage = storageWith();
    const connection = { url: "http://127.0.0.1:8123", direct: true, password: "open sesame" };
    await browserCatalog(storage).createSource(parseSource({ slug: "a", kind: "clickhouse", connection }));
    expect(exportCatalog(storage)).toContain(connection.url);
    expect(exportCatalog(storage)).not.toContain("sesame");
  });

  it.each(["events", "demo", "dropped"])("refuses the slug %s", async (slug) => {
    await expect(browserCatalog(storageWith(VERSION_1)).createSource(parseSource({ slug }))).rejects.toMatchObject({
      status: 409,
    });
  });

  it("gives the slower of two tabs a conflict", async () => {
    const storage = storageWith(VERSION_1);
    await browserCatalog(storage).updateView("errors-0a1b2c", VIEW, 2);
    const late = browserCatalog(storage).updateView("errors-0a1b2c", { ...VIEW, name: "Late" }, 2);
    await expect(late).rejects.toMatchObject({ status: 409 });
    expect(await browserCatalog(storage).getView("errors-0a1b2c")).toMatchObject({ name: "Slow", revision: 3 });
  });

  it("deletes a source's views with it, and no others", async () => {
    const catalog = browserCatalog(storageWith(VERSION_1));
    await catalog.createView("demo", VIEW);
    await catalog.deleteSource("events");
    expect(await catalog.listViews("events")).toEqual([]);
    expect(await catalog.listViews("demo")).toHaveLength(1);
  });

  it("says so when the storage is full", async () => {
    const setItem = () => {
      throw new Error("quota exceeded");
    };
    await expect(browserCatalog({ ...storageWith(), setItem }).createView("demo", VIEW)).rejects.toThrow(
      /refused.*quota/,
    );
  });
});

describe("importing a catalog", () => {
  it("renames a source whose slug is taken, with its views, and adds nothing the second time", async () => {
    const storage = storageWith();
    const catalog = browserCatalog(storage);
    await catalog.createSource(parseSource({ slug: "events", name: "Mine" }));
    expect(importCatalog(storage, VERSION_1, "a.json")).toEqual({
      sources: 1,
      views: 1,
      renamed: [["events", "events-2"]],
    });
    expect(importCatalog(storage, VERSION_1, "a.json")).toMatchObject({ sources: 0, views: 0 });
    expect(importCatalog(storage, exportCatalog(storage), "own.json")).toEqual({ sources: 0, views: 0, renamed: [] });
    expect((await catalog.getSource("events")).source.name).toBe("Mine");
    expect(await catalog.listViews("events-2")).toHaveLength(1);
  });

  it("names a file that is no catalog", () => {
    expect(() => importCatalog(storageWith(), "[]", "notes.json")).toThrow(/^notes.json cannot be read/);
  });
});
