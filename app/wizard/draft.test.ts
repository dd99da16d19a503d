import { expect, test, vi } from "vitest";
import { changedKeys } from "../../src-worker/model/source/boundary.ts";
import { parseSource, type Source } from "../../src-worker/model/source/source.ts";
import { printSourceFile, readImport } from "../../src-worker/workbench/import.ts";
import { withProposedColumns, withSeverityColumn } from "../kinds/clickhouse/proposal.ts";
import { newDraft, withImported } from "./draft.ts";

vi.mock("../shell/hosting.ts", () => ({ hasGateway: true }));

const common = { slug: "shop", name: "Shop", masking: [{ text: "hunter2" }], multiline: { line_start_pattern: "^x" } };
const FILES = parseSource({ ...common, include: ["/logs/*.log"] });
const DOCKER = parseSource({ ...common, kind: "docker", connection: "engine", scope: { projects: ["shop"] } });

const imported = (draft: Source, text: string) =>
  withImported(draft, readImport(text, "f.yaml", draft.kind).sources[0]!, draft.slug);

test.each([
  ["pipeline:\n  - type: json_parser", ["operators"]],
  ["severity_rules: { extract: [{ type: json, path: [lvl] }] }", ["severity_rules"]],
  ["masking: []", ["masking"]],
  ["multiline: auto", ["multiline"]],
  ["", []],
])("importing %j changes only what it states", (text, keys) => {
  for (const draft of [FILES, DOCKER]) expect(changedKeys(draft, imported(draft, text))).toEqual(keys);
});

test("a file without a kind is read as the draft's, unless it names files", () => {
  expect(imported(DOCKER, "scope: { containers: [api] }").scope).toEqual({ containers: ["api"] });
  expect(imported(DOCKER, "include: [a.log]")).toMatchObject({ kind: "file", masking: DOCKER.masking });
  expect(imported(DOCKER, "include: [a.log]").connection).toBeUndefined();
});

test("a pattern that was left out of an export comes back in its own source only", () => {
  expect(imported(FILES, printSourceFile(FILES))).toEqual(FILES);
  const other = { ...FILES, slug: "other" };
  expect(imported(other, printSourceFile(FILES)).masking).toEqual([{ text: "", placeholder: "***" }]);
});

test("a severity column of words gets spelling rules however it was chosen, and the source's own stay first", () => {
  const columns = [
    { value: "lvl", detail: "LowCardinality(String)", labels: { severity_column: "proposed" } },
    { value: "grade", detail: "String" },
    { value: "number", detail: "Nullable(UInt8)" },
  ];
  const own = { pattern: "oops", value: "FATAL" };
  const draft = { ...newDraft("clickhouse"), severity_rules: { extract: [], remap: [own] } };
  const picked = withSeverityColumn(draft, "grade", columns);
  const levelOf = (word: string) =>
    picked.severity_rules.remap.find(({ pattern }) => pattern.split("|").includes(word))?.value;
  expect(["oops", "err", "warning"].map(levelOf)).toEqual(["FATAL", "ERROR", "WARN"]);
  expect(picked.severity_rules.remap[0]).toBe(own);
  expect(withProposedColumns(draft, columns).severity_rules).toEqual(picked.severity_rules);
  expect(withSeverityColumn(picked, "lvl", columns).severity_rules).toEqual(picked.severity_rules);
  for (const name of ["number", ""])
    expect(withSeverityColumn(picked, name, columns).severity_rules.remap).toEqual([own]);
});
