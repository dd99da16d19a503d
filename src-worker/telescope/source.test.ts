import { expect, test } from "vitest";
import { parseSourceFile } from "../pipeline/source-file.ts";
import { fromTelescopeSource } from "./source.ts";

const column = { display_name: "", type: "String", autocomplete: true, suggest: true, group_by: true, values: [] };

function convert(document: Record<string, unknown>, contextFilter?: string) {
  const warnings: string[] = [];
  return { source: fromTelescopeSource(document, (message) => warnings.push(message), contextFilter), warnings };
}

test("a container source keeps its rules, without those that Telescope could not run", () => {
  const { source, warnings } = convert({
    kind: "docker",
    slug: "dev",
    time_column: "time",
    severity_column: "severity",
    columns: { time: column, body: { ...column, display_name: "Line", group_by: false } },
    default_chosen_columns: ["time", "container_name", "body"],
    severity_rules: {
      extract: [
        { type: "json", path: ["meta", "lvl"], pattern: "" },
        { type: "regex", pattern: "(", group: 1 },
        { type: "regex", pattern: "x", group: 2 },
        { type: "regex", pattern: "lvl=(?P<l>\\w+)", group: 1, case_insensitive: true },
      ],
      remap: { "e|err": "ERROR" },
    },
  });
  expect(source).toMatchObject({
    dialect: "telescope-2",
    multiline: "off",
    defaults: { fields: "container_name, body", from: "now-5m" },
  });
  expect(source.columns).toEqual({ body: { display_name: "Line", group_by: false } });
  expect(source).not.toHaveProperty("severity_column");
  expect(source.severity_rules).toEqual({
    extract: [
      { type: "json", path: ["meta", "lvl"] },
      { type: "regex", pattern: "lvl=(?P<l>\\w+)", group: 1, case_insensitive: true },
    ],
    remap: [{ pattern: "e|err", value: "ERROR" }],
  });
  expect(warnings).toEqual([expect.stringMatching(/^extract rule 2 /), expect.stringMatching(/rule 3 .*no group 2/)]);
});

test("the first generation's names are read", () => {
  const { source } = convert({ kind: "docker", fields: { message: column }, default_chosen_fields: "stream, message" });
  expect(source).toMatchObject({ dialect: "telescope-1", defaults: { fields: "stream, body" } });
  expect(source.severity_rules.extract).toEqual([{ type: "auto" }]);
});

test("a table source keeps the settings and the order that are safe", () => {
  const table = { kind: "clickhouse", time_column: "ts", columns: { ts: column, id: column }, transformers: [] };
  const { source, warnings } = convert({
    ...table,
    data: {
      database: "d",
      table: "t",
      settings: "max_threads=2, load_balancing='random', additional_result_filter='1'",
    },
    order_by_expression: "toStartOfHour(ts) DESC, ts DESC, id",
    support_raw_query: 1,
  });
  expect(source).toMatchObject({ database: "d", table: "t", date_column: "", raw_sql: true, dialect: "telescope-3" });
  expect(source.settings).toEqual({ max_threads: 2, load_balancing: "random" });
  expect(source.order_by).toBe("toStartOfHour(ts) DESC, ts DESC, id");
  expect(warnings[0]).toContain("settings.additional_result_filter");
  expect(convert({ ...table, order_by_expression: "rand()" }).source.order_by).toBeUndefined();
});

test.each([
  ["metadata.name=shop or metadata.name in ['a', 'b']", ["shop", "a", "b"]],
  ["metadata:name=~^prod-", ["prod-*"]],
  ["metadata.name!=kube-system", ["choose-after-import"]],
  ["metadata.name=a or metadata.labels.team=x", ["choose-after-import"]],
  ["metadata.name='*'", ["choose-after-import"]],
  ["metadata.name in []", ["choose-after-import"]],
  ["metadata.name like 'a%'", ["choose-after-import"]],
])("the namespace filter %s never widens the scope", (namespace, namespaces) => {
  const { source, warnings } = convert({ kind: "kubernetes", data: { namespace } }, "name='eu'");
  expect(source.scope).toEqual({ contexts: ["eu"], namespaces });
  expect(warnings).toHaveLength(Number(namespaces[0] === "choose-after-import"));
});

test("other kinds and shapes are refused by name", () => {
  expect(() => convert({ kind: "starrocks" })).toThrow("does not read starrocks sources");
  expect(() => convert({ kind: "docker", columns: [] })).toThrow("Not a Telescope source: columns");
});

test("a source's JSON is recognised as a source file", () => {
  const json = JSON.stringify({
    id: 4,
    kind: "docker",
    slug: "dev",
    connection_id: 2,
    default_chosen_columns: ["body"],
  });
  expect(parseSourceFile(json, "dev.json").sources).toMatchObject([{ slug: "dev", dialect: "telescope-2" }]);
});
