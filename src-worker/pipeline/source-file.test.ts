import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { defaultQueryOf } from "../language/stages/upgrade.ts";
import { parseSource } from "../model/source/source.ts";
import { parseSourceFile, printSourceFile } from "./source-file.ts";

const VERSION_1 = readFileSync(new URL("fixtures/source-v1.yaml", import.meta.url), "utf8");

test("a version 1 file reads, and prints back the same without its secret", () => {
  const { sources, warnings } = parseSourceFile(VERSION_1, "shop.yaml");
  const source = sources[0]!;
  expect(warnings).toEqual([]);
  expect(source).toMatchObject({
    kind: "docker",
    masking: [{ text: "\\d{16}", placeholder: "[card]" }],
    operators: [{ type: "json_parser" }, { window: "5m" }],
    severity_rules: { extract: [{ path: ["log", "level"] }, { group: 1 }] },
  });
  expect(parseSourceFile(printSourceFile(source), "again.yaml").sources).toEqual([
    { ...source, connection: { address: "tcp://127.0.0.1:2375" } },
  ]);
});

test.each(["", "# nothing\n", "{}", '\ufeff{\n\t"version": 1\n}'])("%j is a source of all defaults", (text) => {
  expect(parseSourceFile(text, "a").sources).toEqual([parseSource({})]);
});

test.each([
  ["name: a\nversion: 3", "a.yaml:2: version: this release reads up to version 2"],
  ["name: a\n\nincludes: [x]", "a.yaml:3: includes: unknown setting"],
  ["name: a\nname: b", "a.yaml:2: Map keys must be unique"],
  ["operators:\n  - type: noop\n  - type: regex_parser\n    regex: '(?P<a>'", "a.yaml:4: operators, item 2, regex:"],
  [
    "operators:\n  - type: noop\n  - type: copy\n    from: a",
    "a.yaml:3: operators, item 2, to: this setting is required",
  ],
  ["masking:\n  - placeholder: x\n    text: '(?=a)'", "a.yaml:3: masking, item 1, text:"],
  ["connection:\n  adress: x", "a.yaml:2: connection.adress: unknown setting"],
  ["multiline:\n  line_start: x", "a.yaml:2: multiline.line_start: unknown setting"],
  ["preset: snmp", 'a.yaml:1: preset: there is no preset "snmp"; use snmptrapd'],
  ["preset:\n  name: snmptrapd\n  window: soon", 'a.yaml:3: preset.window: "soon" is not a duration'],
  ["just a log line", "a.yaml: not a source file"],
  ["operators: &a [*a]", "a.yaml: "],
])("%j is refused with its place", (text, message) => {
  expect(() => parseSourceFile(text, "a.yaml")).toThrow(message);
});

const lines = (count: number, line: (at: number) => string) =>
  Array.from({ length: count }, (_, at) => line(at)).join("\n");

test.each([
  ["larger than the limit of 1 MB", "# x\n".repeat(300_000)],
  ["nests deeper than the limit of 100", `a: ${"[".repeat(100_000)}`],
  ["more aliases than the limit of 1,000", `a: &a 1\n${lines(1001, (at) => `k${at}: *a`)}`],
  ["aliases written out", `a: &a ${"x".repeat(200_000)}\nb: [${"*a,".repeat(50)}]`],
  ["a.yaml:2: a second document", "name: a\n---\nname: b"],
])("a file beyond a limit is refused: %s", (message, text) => {
  expect(() => parseSourceFile(text, "a.yaml")).toThrow(message);
});

test("a default query has stages from version 2 on, and is words before that", () => {
  const text = readFileSync(new URL("fixtures/source-v2.yaml", import.meta.url), "utf8");
  const queryOf = (file: string) => defaultQueryOf(parseSourceFile(file, "shop.yaml").sources[0]!);
  expect(queryOf(printSourceFile(parseSourceFile(text, "shop.yaml").sources[0]!))).toBe(
    "severity >= warn | top 5 service",
  );
  for (const older of ["version: 1", ""]) {
    expect(queryOf(text.replace("version: 2", older))).toBe('severity >= warn "|" "top" "5" "service"');
  }
});
