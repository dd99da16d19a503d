import { gzipSync } from "fflate";
import { expect, it } from "vitest";
import { encodeText } from "../model/entries.ts";
import { parseSource } from "../model/source/source.ts";
import { MAX_SAMPLE_ENTRIES } from "./api.ts";
import { previewSeverity, readEntries } from "./sample.ts";

const levels = async (source: object, lines: string[]) =>
  (await previewSeverity(parseSource(source), lines)).map(({ level }) => level);

it("reads pasted text as the source would", async () => {
  const text =
    "2026-01-15 10:00:00 \u001b[31mERROR\u001b[0m boom\n\tat shop.Cart.add(Cart.java:7)\n\n2026-01-15 10:00:01 INFO up";
  expect(await readEntries(parseSource({}), new Blob([text]))).toEqual([
    "2026-01-15 10:00:00 ERROR boom\n\tat shop.Cart.add(Cart.java:7)",
    "2026-01-15 10:00:01 INFO up",
  ]);
  expect(await readEntries(parseSource({ multiline: "off" }), new Blob([text]))).toHaveLength(3);
});

it("masks pasted text, so that rules are tried on what they will get", async () => {
  const source = parseSource({ masking: [{ text: "\\d{16}", placeholder: "[card]" }] });
  expect(await readEntries(source, new Blob(["paid with 4111111111111111"]))).toEqual(["paid with [card]"]);
});

it("takes only the start of a large compressed file", async () => {
  const file = new Blob([gzipSync(encodeText("INFO again\n".repeat(200_000))).slice()]);
  expect(await readEntries(parseSource({}), file)).toHaveLength(MAX_SAMPLE_ENTRIES);
});

it("previews the level that an operator sets", async () => {
  const operators = [{ type: "json_parser", severity: { parse_from: "attributes.grade", mapping: { error: "bad" } } }];
  expect(await levels({ operators }, ['{"grade":"bad","level":"info"}'])).toEqual(["ERROR"]);
});

it("remaps the values of a severity column", async () => {
  const source = {
    kind: "clickhouse",
    severity_column: "lvl",
    severity_rules: { remap: [{ pattern: "3", value: "ERROR" }] },
  };
  expect(await levels(source, ["3", "audit", ""])).toEqual(["ERROR", "audit", "UNKNOWN"]);
});
