import { expect, test } from "vitest";
import { importFaults, importsOf } from "./import-rules.ts";

const faultsOf = (files: Record<string, string>) =>
  importFaults(new Map(Object.entries(files).map(([file, text]) => [file, importsOf(file, text)])));

test.each([
  ["src-worker/read/a.ts", 'import "../severity/b.ts"', "only those before it"],
  ["src-worker/unlisted/a.ts", 'import "../model/b.ts"', "only those before it"],
  ["src-worker/engine/a.ts", '/* é */ await import("node:fs")', "in a worker and in Node"],
  ["app/a.tsx", 'export { b } from "../src-worker/store/b.ts"', "a worker's API"],
  ["app/a.tsx", 'import type { B } from "../server/catalog/b.ts"', "a worker's API"],
  ["server/contract/a.ts", 'import "node:fs"', "the page imports the contract"],
  ["server/query/a.ts", 'import "../../src-worker/store/b.ts"', "through a session"],
  ["server/a.ts", 'import "../app/b.ts"', "only the engine"],
])("%s may not %s", (file, text, reason) => {
  expect(faultsOf({ [file]: text })).toEqual([expect.stringContaining(reason)]);
});

test("imports that follow the data are allowed", () => {
  const files = {
    "src-worker/severity/a.ts": 'import "../read/b.ts"; import "zod"',
    "app/a.tsx": 'import "../src-worker/engine/api.ts"; import url from "../src-worker/workbench/worker.ts?worker&url"',
    "server/a.ts": 'import "../src-worker/engine/open.ts"',
  };
  expect(faultsOf(files)).toEqual([]);
});

test("a cycle is named, unless a part of it loads on demand", () => {
  const a = 'import type { B } from "./b.ts"';
  expect(faultsOf({ "app/a.ts": a, "app/b.ts": 'import "./a.ts"' })).toEqual([
    "Import cycle: app/a.ts → app/b.ts → app/a.ts",
  ]);
  expect(faultsOf({ "app/a.ts": a, "app/b.ts": 'await import("./a.ts")' })).toEqual([]);
});
