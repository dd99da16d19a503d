import fc from "fast-check";
import { expect, test } from "vitest";
import { applyFix } from "../faults.ts";
import { typedText } from "../testing/arbitraries.ts";
import { planText } from "../testing/plans.ts";
import { rolesIn } from "./colors.ts";
import { EXAMPLES } from "./examples.ts";
import { review, withTextSearchFix } from "./notes.ts";
import { placeAt } from "./place.ts";
import { endsInHalfAStage } from "./stage-pieces.ts";

const subject = (text, language = "Query") => ({ text, language, columns: ["file"] });

test.each([
  ["", "Query", "", { kind: "term", continues: false }],
  ["a = 1 and http.st", "Query", "http.st", { kind: "term", continues: false }],
  ["(a = 1 o", "Query", "o", { kind: "term", continues: true, subject: undefined }],
  ["status ", "Query", "", { subject: { path: "status", operatorFrom: 7 } }],
  ["a|len not sta", "Query", "sta", { subject: { path: "a", operatorFrom: 6 } }],
  ["a|lo", "Query", "lo", { kind: "modifier" }],
  ["a|lower != ", "Query", "", { kind: "value", field: { text: "a|lower" } }],
  ['a = "b ^c" or d', "Query", '"b c"', { kind: "value" }],
  ["a not in [1, ^]", "Query", "", { kind: "value", operator: { negated: true } }],
  ["a contains ", "Query", "", { kind: "value" }],
  ["time > startOf(w", "Query", "w", { kind: "argument", callee: "startOf", index: 0 }],
  ["a = 1 | ", "Query", "", { kind: "stage" }],
  ["| top a | so^rt x", "Query", "sort", { kind: "stage" }],
  ["sta^ | top a", "Query", "sta", { kind: "term" }],
  ["| stats ", "Query", "", { aggregates: true }],
  ["| timechart span=5m p", "Query", "p", { aggregates: true, words: [] }],
  ["| stats count() ", "Query", "", { words: ["by", "as"] }],
  ["| stats sum(by^)", "Query", "by", { names: true }],
  ["| stats count() by a, s", "Query", "s", { names: true, functions: "bin" }],
  ["| stats count() by a|up", "Query", "up", { kind: "modifier" }],
  ["| top 5 ", "Query", "", { names: true }],
  ["| stats count_if(a = ", "Query", "", { kind: "value", field: { text: "a" } }],
  ['| parse "<p>" | eval a = 1, b = 2 * ', "Query", "", { functions: "all", scope: { names: ["p", "a"] } }],
  ["| top a | where c", "Query", "c", { kind: "term", scope: { names: ["a", "count", "percent"], closedBy: "top" } }],
  ["| fields a ", "Query", "", { kind: "term", language: "Fields", continues: true }],
  ["time, me^ss, b", "Fields", "mess", { kind: "term", continues: false }],
  ["a ", "Fields", "", { kind: "term", continues: true }],
  ["a as b|", "Fields", "", { kind: "modifier" }],
  ["a|chars(1, ", "Fields", "", { kind: "argument", callee: "chars", index: 1 }],
])("the place in %s", (marked, language, replaced, expected) => {
  const text = marked.replace("^", "");
  const place = placeAt(subject(text, language), `${marked}^`.indexOf("^"));
  expect(place).toMatchObject(expected);
  expect(text.slice(place.from, place.to)).toBe(replaced);
});

test.each([
  ["file not found", ""],
  [
    "(file) or not a|len > 1 x",
    "(:operator file:field ):operator or:keyword not:keyword a:field |:operator len:function >:keyword 1:constant",
  ],
  [
    "x | stats p95(ms) by a|lower | where b > 1",
    "|:operator stats:keyword p95:function (:operator ms:field ):operator by:keyword a:field |:operator lower:function |:operator where:keyword b:field >:keyword 1:constant",
  ],
  ['a = "b', 'a:field =:keyword "b:string'],
])("the colours of %s", (text, expected) => {
  expect(
    rolesIn(subject(text))
      .map(({ from, to, role }) => `${text.slice(from, to)}:${role}`)
      .join(" "),
  ).toBe(expected);
});

test.each([
  ["a = 1 and file", /read as a column/, 'a = 1 and "file"'],
  ["level:error", /as text/, "level = error"],
  ["x error|warn", /as text/, "x (error or warn)"],
  ["Not found", /"not" is read as logic/, '"Not found"'],
  ["No such thing or directory", /"or" is read as logic/, '"No such thing or directory"'],
  ["make = “Acme Inc”", /Curly/, 'make = "Acme Inc"'],
  ["file in [404]", /column of this source/, "body.file in [404]"],
  ["a = 1, b = 2", /"," is read as part/, "a = 1 and b = 2"],
  ["a=1&b=2", /"&" is read as part/, "a=1 and b=2"],
  ["a = 1 adn b = 2", /not logic/, "a = 1 and b = 2"],
  ["(a = 1) ot (b = 2)", /not logic/, "(a = 1) or (b = 2)"],
  ["timeout nad retry", /not logic/, "timeout and retry"],
  ["a = 1 & b = 2", /not logic/, "a = 1 and b = 2"],
  ["timeout | refused", /not logic/, "timeout or refused"],
  ["!(a = 1)", /as text/, "not (a = 1)"],
  ["timeout -debug", /as text/, "timeout not debug"],
  ["took > 1,000", /not a number/, "took > 1000"],
  ["took = 1,000", /not a number/, "took = 1000"],
  ["took >= 1_000_000", /not a number/, "took >= 1000000"],
  ["ratio < 0,5", /not a number/, "ratio < 0.5"],
  ["ratio < .5", /not a number/, "ratio < 0.5"],
  ["rows > 10k", /not a number/, "rows > 10000"],
  ["size > 5mib", /not a number/, "size > 5MiB"],
  ["took > 2 seconds", /ends at the space/, "took > 2s"],
  ["took > 1 000", /ends at the space/, "took > 1000"],
  ["status = 5xx", /plain text/, "(status >= 500 and status <= 599)"],
  ["severity >= wran", /no rank/, "severity >= WARN"],
  ["severity in [info, errror]", /custom level/, "severity in [info, ERROR]"],
  ['severity = "warning"', /custom level/, 'severity = "WARN"'],
  ["severity = notice", /custom level/, "severity = INFO"],
  ["level => info", /no condition/, "level = info"],
  ["level=>info and a = 1", /no condition/, "level = info and a = 1"],
  ["level is not info", /no condition/, "level != info"],
  ["level:>3", /no condition/, "level > 3"],
  ["level:(a OR b)", /no condition/, "level in [a, b]"],
  ["level between 1 and 5", /no condition/, "(level >= 1 and level <= 5)"],
  ["level startswith in", /no condition/, "level starts with in"],
  ["service = (api or billing)", /one value/, "service in [api, billing]"],
  ['service != ["a b", c]', /one value/, 'service not in ["a b", c]'],
  ["service = api|billing", /one value/, "service in [api, billing]"],
  ["service = api or billing", /as text/, "service in [api, billing]"],
  ["msg contains (reset or refused)", /one value/, "(msg contains reset or msg contains refused)"],
  ["service in (api or billing)", /Commas/, "service in (api, billing)"],
  ["time > now() - 1h x", /arithmetic/, "time > ago(1h) x"],
  ["time*", /no wildcard/, "time"],
  ["host = web_*", /plain character/, 'host like "web\\_%"'],
])("the note on %s", (text, message, mended) => {
  const [note] = review(subject(text), ["level", "body.file"]);
  expect(note.message).toMatch(message);
  expect(applyFix(text, note.fix)).toBe(mended);
});

test("a link that can never be made is a warning, and a host and port is no comparison", () => {
  expect(review(subject("a|href(ftp://x)", "Fields"))).toMatchObject([{ level: "warning", from: 1 }]);
  expect(review(subject("db:5432"), ["level"])).toEqual([]);
});

test.each([
  "took > 100ms and day > 2026-01-15 and version > 1.2.3",
  "severity = warning or severity >= err or severity = audit",
  "a = 1 timeout b = 2",
  "waited for an answer",
  "level is too high",
  "key => value",
  'a = "(x or y)" and b = "1,000" and c ~ (x|y)',
  "status = 200 OK",
  "a = 1 or b = 2",
  "--verbose",
])("%s draws no remark", (text) => {
  expect(review(subject(text), ["level"])).toEqual([]);
});

test("an unknown name in prose offers the text search", () => {
  const text = "a = 1 session has expired";
  const unknown = {
    from: 6,
    to: 13,
    level: "warning",
    message: "",
    fix: { from: 6, to: 13, insert: "version", label: "" },
  };
  expect(applyFix(text, withTextSearchFix(unknown, subject(text)).fix)).toBe('a = 1 "session has expired"');
});

test("the help's examples draw no remark", () => {
  for (const [language, groups] of Object.entries(EXAMPLES)) {
    for (const [example] of Object.values(groups).flat())
      expect(review(subject(example, language)), example).toEqual([]);
  }
});

test("any text has colours in order, and a place that holds the cursor", () => {
  fc.assert(
    fc.property(
      fc.oneof(typedText, typedText, planText),
      fc.constantFrom("Query", "Fields"),
      fc.nat(),
      (text, language, offset) => {
        const edges = rolesIn(subject(text, language)).flatMap(({ from, to }) => [from, to - 0.5]);
        expect(edges).toEqual(edges.toSorted((a, b) => a - b));
        const cursor = offset % (text.length + 1);
        const { from, to } = placeAt(subject(text, language), cursor) ?? { from: cursor, to: cursor };
        expect(from <= cursor && cursor <= to && to <= text.length).toBe(true);
      },
    ),
    { numRuns: 1000 },
  );
});

test.each([
  ["stats count() by a", "| stats count() by a"],
  ["a | haed 3", "a | head 3"],
])("%s is words, and is offered as %s", (text, mended) => {
  const [note] = review(subject(text));
  expect([note.level, applyFix(text, note.fix)]).toEqual(["warning", mended]);
});

test("half the name of a stage is not yet a search", () => {
  expect(["a |", "a | sta", "a | top", "a|s", "a | x"].map(endsInHalfAStage)).toEqual([
    true,
    true,
    false,
    false,
    false,
  ]);
});
