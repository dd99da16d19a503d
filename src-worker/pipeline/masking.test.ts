import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { batchOf, entriesOf } from "../model/entries.ts";
import type { EntryExtras } from "../model/row.ts";
import { ExactNumber } from "../model/value.ts";
import { createMasker } from "./masking.ts";

const CARD = "4111111111111111";
const masker = (text: string, placeholder = "***") => createMasker([{ text, placeholder }]);
const maskEntry = (rule: string, text: string, extras: EntryExtras) =>
  entriesOf(masker(rule).maskBatch(batchOf([{ text, time: 5n, line: 2, extras }])))[0]!;

test("replaces every match with the literal placeholder, rule after rule", () => {
  const rules = [
    { text: "(\\d{16})", placeholder: "$1 $& \\1" },
    { text: "pin=\\d*", placeholder: "" },
    { text: "z*", placeholder: "!" },
  ];
  expect(createMasker(rules).maskText(`😀 ${CARD},${CARD} pin=12.`)).toBe("😀 $1 $& \\1,$1 $& \\1 .");
});

describe("a secret that is spelt with escapes", () => {
  test.each([
    ["\\d{16}", String.raw`{"card":"41111111\u00311111111","n":"\u00e9"}`, String.raw`{"card":"***","n":"\u00e9"}`],
    ["\\b\\d{16}\\b", String.raw`{"m":"card\n${CARD}"}`, String.raw`{"m":"card\n***"}`],
    ['key="[^"]*"', String.raw`{"m":"key=\"open sesame\" ok"}`, '{"m":"*** ok"}'],
    ["a/b", String.raw`{"m":"{\"p\":\"a\\\/b\"}"}`, String.raw`{"m":"{\"p\":\"***\"}"}`],
    ["p😀ss", String.raw`{"m":"p\ud83d\ude00ss"}`, '{"m":"***"}'],
    ["\\w+@example\\.com", "GET /a?to=admin%40example.com&b=%C3%A9", "GET /a?to=***&b=%C3%A9"],
    ["pin=\\d+", String.raw`{"log":"\u001b[36mpin\u001b[0m=1234 ok"}`, String.raw`{"log":"\u001b[36m*** ok"}`],
    ["secret", String.raw`msg="s\x65cr\145t"`, 'msg="***"'],
    ["secret", `\\${"u005c".repeat(40)}u0073ecret`, "***"],
  ])("%s in %s", (rule, line, masked) => {
    expect(masker(rule).maskText(line)).toBe(masked);
  });

  test("is gone from the parsed line, however it is escaped and nested", () => {
    const escapeSome = (text: string, escaped: boolean[]) =>
      [...text]
        .map((char, at) => (escaped[at] ? `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}` : char))
        .join("");
    fc.assert(
      fc.property(
        fc.array(fc.boolean(), { minLength: 10 }),
        fc.nat(3),
        fc.stringMatching(/^[a-z"\\ ]*$/),
        (escaped, depth, noise) => {
          let line = `{"n":${JSON.stringify(noise)},"m":"${escapeSome("hunter-é22", escaped)}"}`;
          for (let level = 0; level < depth; level++) line = JSON.stringify({ m: line });
          let value = JSON.parse(masker("hunter-é\\d+").maskText(line));
          for (let level = 0; level < depth; level++) value = JSON.parse(value.m);
          expect(value).toEqual({ n: noise, m: "***" });
        },
      ),
    );
  });
});

test("a JSON line stays JSON when a number in it is masked", () => {
  const line = `{"a":${CARD},"b":[-${CARD}.5,7],"c":"x ${CARD}"}`;
  expect(masker("\\d{16}").maskText(line)).toBe('{"a":"***","b":["-***.5",7],"c":"x ***"}');
});

test("covers every extra and the batch's columns, and leaves the given batch alone", () => {
  const extras: EntryExtras = {
    columns: { card: CARD },
    attributes: { [CARD]: [{ exact: new ExactNumber("9111111111111111"), number: Number(CARD), kept: 7 }] },
    resource: { card: `a ${CARD}` },
    raw: CARD,
    level: CARD,
    failures: [`cannot read ${CARD}`],
    ansi: [[0, CARD]],
    cutBytes: 3,
  };
  const batch = batchOf([{ text: CARD, time: 5n, line: 2, extras }], { service: CARD });
  const masked = masker("\\d{16}").maskBatch(batch);
  expect(masked.columns).toEqual({ service: "***" });
  expect(entriesOf(masked)).toEqual([
    {
      text: "***",
      time: 5n,
      line: 2,
      extras: {
        columns: { card: "***" },
        attributes: { "***": [{ exact: "***", number: "***", kept: 7 }] },
        resource: { card: "a ***" },
        raw: "***",
        level: "***",
        failures: ["cannot read ***"],
        ansi: [[0, "0"]],
        cutBytes: 3,
      },
    },
  ]);
  expect(Buffer.from(masked.bytes.buffer).includes(CARD)).toBe(false);
  expect(entriesOf(batch)[0]).toMatchObject({ text: CARD, extras: { raw: CARD, columns: { card: CARD } } });
});

test.each(['"password":"[^"]*"', '"password": "[^"]*"', "password=\\S+"])(
  "the rule %s finds an attribute by its key",
  (rule) => {
    const { extras } = maskEntry(rule, "x", { attributes: { user: "admin", login: { password: "open" } } });
    expect(extras?.attributes).toEqual({ user: "admin", login: { password: "***" } });
  },
);

test("colours stay with their text", () => {
  const marks = [
    [0, "1"],
    [2, "31"],
    [8, "32"],
    [18, "0"],
    [19, "33"],
  ] as const;
  const { text, extras } = maskEntry("\\d{16}", `a ${CARD} b`, { ansi: [...marks] });
  expect([text, extras?.ansi]).toEqual([
    "a *** b",
    [
      [0, "1"],
      [2, "31"],
      [5, "32"],
      [5, "0"],
      [6, "33"],
    ],
  ]);
});

test("a body that masking leaves unparseable is no longer called structured", () => {
  expect(maskEntry('"a":1', '{"a":1}', { structured: true }).extras).toEqual({});
  expect(maskEntry("x", '{"a":"x"}', { structured: true }).extras).toEqual({ structured: true });
});

test("refuses what cannot run in linear time, and runs the rest in it", () => {
  expect(() => masker("(?<=pin=)\\d+")).toThrow(/masking, item 1, text: .*lookbehind/);
  expect(() => masker("(a)\\1")).toThrow("backreference");
  expect(masker("(a+)+$").maskText(`${"a".repeat(5000)}!`)).toHaveLength(5001);
});

test("a rule whose every match looks to the end of the line still masks a long line, each match by itself", () => {
  // Searching afresh for each match would read 20 billion characters.
  expect(masker("a.*z|a").maskText("a".repeat(200_000)) === "***".repeat(200_000)).toBe(true);
});
