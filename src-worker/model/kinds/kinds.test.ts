import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import * as z from "zod";
import { parseSourceFile } from "../../pipeline/source-file.ts";
import { shapeOf } from "../source/kind-keys.ts";
import { parseSource, sourceWithoutSecrets } from "../source/source.ts";
import { descriptorOf, PLACE_COLUMNS, SECRET_KEYS, SOURCE_KINDS } from "./kinds.ts";

const NAME = `["'\`](?:${SOURCE_KINDS.join("|")})["'\`]`;
const KIND = String.raw`\b\w*[kK]ind\b`;
const COMPARISON = new RegExp(
  [
    String.raw`${KIND}\s*[=!]==?\s*${NAME}`,
    String.raw`${NAME}\s*[=!]==?\s*[\w.?]*${KIND}`,
    String.raw`${NAME}[^\]\n]*\]\)?\s*\.(?:includes|has|indexOf)\([\w.?]*${KIND}`,
    String.raw`switch \([\w.?]*${KIND}\) \{[^}]*case ${NAME}`,
  ].join("|"),
);

test.each([
  'source.kind === "file"',
  'kind !== "clickhouse"',
  '"docker" === draft?.kind',
  '["docker", "kubernetes"].includes(source.kind)',
  'switch (source.kind) {\n  case "docker":',
])("%s counts as asking for a kind by name", (code) => expect(code).toMatch(COMPARISON));

test("no code asks for a kind of source by name: it asks for a capability, or looks in a registry", () => {
  const root = fileURLToPath(new URL("../../../", import.meta.url));
  const files = ["app", "server", "src-worker"]
    .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, String(name))))
    .filter((path) => /\.tsx?$/.test(path) && !/\.test\.|\btesting\b/.test(path));
  expect(files.length).toBeGreaterThan(100);
  expect(files.filter((path) => COMPARISON.test(readFileSync(join(root, path), "utf8")))).toEqual([]);
});

test.each(["source", "scope", "connection"] as const)(
  "kinds that share a key of the %s agree on its type",
  (section) => {
    const merged: z.ZodRawShape = shapeOf(SOURCE_KINDS, section);
    for (const kind of SOURCE_KINDS) {
      for (const [key, schema] of Object.entries<z.ZodType>(shapeOf([kind], section))) {
        expect(z.toJSONSchema(schema), `${kind}: ${key}`).toEqual(z.toJSONSchema(merged[key]!));
      }
    }
  },
);

test.each(SOURCE_KINDS)("the descriptor of %s agrees with the lists that all kinds share", (kind) => {
  const { columns, placeColumns, originColumn, connection } = descriptorOf({ kind });
  expect(columns.filter((name) => PLACE_COLUMNS.includes(name)).sort()).toEqual([...placeColumns].sort());
  expect([...columns, null]).toContain(originColumn);

  const keys = Object.keys(shapeOf([kind], "connection"));
  const secrets = keys.filter((key) => /password|token|secret|(?<!host)_key$/.test(key));
  expect(connection?.secretKeys ?? []).toEqual(expect.arrayContaining(secrets));
});

test("a source that is shown has none of any kind's secrets", () => {
  const connection = { user: "reader", ...Object.fromEntries(SECRET_KEYS.map((key) => [key, "hunter2"])) };
  expect(SECRET_KEYS).toEqual(expect.arrayContaining(["password", "client_key", "kubeconfig_text"]));
  expect(sourceWithoutSecrets(parseSource({ kind: "clickhouse", connection })).connection).toEqual({ user: "reader" });
});

test.each([
  ["include: [a.log]\ntable: events", /^s\.yaml:2: table: only for .*clickhouse.*this file source ignores it$/],
  ["kind: docker\nscope:\n  namespaces: [prod]", /^s\.yaml:3: scope\.namespaces: only for .*kubernetes/],
  ["kind: docker\nconnection:\n  in_cluster: true", /^s\.yaml:3: connection\.in_cluster: only for .*kubernetes/],
  ["connection: shared", /^s\.yaml:1: connection: only for .*docker/],
])("another kind's key gets a warning: %j", (text, warning) => {
  const { sources, warnings } = parseSourceFile(text, "s.yaml");
  expect(warnings).toEqual([expect.stringMatching(warning)]);
  expect(JSON.stringify(sources)).not.toMatch(/events|prod|in_cluster|shared/);
});

test("a key that every kind reads gets none", () => {
  expect(parseSourceFile("kind: docker\nforce_flush_period: 1s", "s.yaml").warnings).toEqual([]);
});
