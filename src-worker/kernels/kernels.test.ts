import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { batchOf, encodeText, entriesOf } from "../model/entries.ts";
import { STANDARD_LEVELS } from "../model/levels.ts";
import type { BatchBuffer } from "../read/batch-buffer.ts";
import { JSON_LAYOUTS } from "../read/scan/layouts/json.ts";
import { KNOWN_LAYOUTS } from "../read/scan/layouts/known.ts";
import { Detector } from "../read/scan/level/detector.ts";
import { LineSplitter } from "../read/text/line-splitter.ts";
import { Stamper } from "../read/time/stamper.ts";
import { TimeFinder } from "../read/time/time-finder.ts";
import { ByteFinder } from "../search/byte-finder.ts";
import { fieldScanner } from "../search/field-scanner.ts";
import { shapedRows } from "../search/json-shapes.ts";
import { Store } from "../store/store.ts";
import { fill, streamOf } from "../store/testing/fill.ts";
import { CLIENT_PART, TIME_WORDS, UNSURE } from "./contract.ts";
import { kernels, withoutKernels } from "./kernels.ts";

const numRuns = Number(process.env.LOGLOUPE_TEST_RUNS ?? 150);
const among = (texts: string, separator = "¦") => fc.constantFrom(...texts.split(separator));
const joined = (...parts: fc.Arbitrary<string>[]) => fc.tuple(...parts).map((texts) => texts.join(""));

const CORPUS = ["corpus", "header-corpus", "later-corpus"]
  .flatMap((name) => readFileSync(new URL(`../severity/fixtures/${name}.txt`, import.meta.url), "utf8").split("\n"))
  .map((line) => line.replace(/^\S \S+ /, "").replaceAll("⇥", "\t"));
const SAMPLES = [...KNOWN_LAYOUTS, ...JSON_LAYOUTS].map(({ sample }) => sample);

const time = joined(
  among("2026-01-15T¦2026-10-25 ¦2026/02/30 ¦Jan  5 ¦Thu Dec 31 ¦15/Jan/2026:"),
  among("09:30:00¦02:59:59"),
  among("¦¦.123¦,5¦.123456789"),
  among("¦¦¦Z¦Z¦+01:00¦ -0530¦ UTC¦ CET¦ PM¦ 2026¦ Europe/Paris"),
);
const word = among("INFO¦error¦Warn¦TRACE¦alert¦PANIC¦LOG¦success¦E¦cart");
const headed = joined(
  fc.oneof(
    time,
    time.map((text) => `[${text}]`),
  ),
  among(" ¦ ¦\t¦  ¦ - ¦ api "),
  fc.oneof(
    word,
    word.map((text) => `[${text}]`),
  ),
  among(" ¦\t¦: ¦ - ¦ [¦ | "),
  among("¦rendered it¦ERROR now¦level=warn a=1"),
);
const key = among("time¦ts¦@timestamp¦seconds¦level¦level¦severity¦msg¦log¦t¦s¦name¦levelno¦k¦k¦x");
const number = among("30¦50¦35¦-0.5e3¦1768469400¦1768469400123¦1768469400.25");
const value = fc.oneof(
  fc.oneof(time, word, among('a "b"¦\\¦é\u0001')).map((text) => JSON.stringify(text)),
  number,
  among('true¦null¦[1,"]"]¦{"level":"debug","time":1768469401}'),
);
const fields = fc.array(fc.tuple(key, value), { minLength: 1, maxLength: 4 });
const json = fc
  .tuple(fields, among("¦¦ "))
  .map(([all, space]) => `{${all.map(([name, text]) => `"${name}":${space}${text}`).join(`,${space}`)}}`);
const pairs = fields.map((all) => all.map(([name, text]) => `${name}=${text.replace(/^"(\S*)"$/, "$1")}`).join(" "));
const access = joined(
  among("192.0.2.1¦10.2.19.115¦1.2.3¦::1"),
  among(' - - [15/Jan/2026:09:30:00 +0000] "¦ - - [01/Feb/2026:23:00:00 -0800] "'),
  among("GET ¦DELETE ¦get ¦"),
  among("/a/1?b#c¦/é#d¦http://a/b¦/ status=7"),
  among(' HTTP/1.1" ¦" '),
  among("200 ¦404 ¦503 ¦099 "),
  among("0¦612¦-"),
  among('¦ "-" "curl/8"¦ "a" "b \\" c"¦ "-" "-" "10.0.0.1"'),
);

/** Most kernels go wrong one byte away from what they accept. */
function damaged(lines: fc.Arbitrary<string>) {
  const damage = fc.tuple(fc.nat(), fc.nat(1), among('¦0¦9¦ ¦\t¦\n¦"¦\\¦:¦.¦,¦-¦+¦=¦/¦[¦]¦{¦}¦(¦Z¦a¦é'));
  return fc.tuple(lines, fc.option(damage, { freq: 2 }), fc.option(fc.nat(), { freq: 2 })).map(([text, edit, cut]) => {
    const at = (edit?.[0] ?? 0) % (text.length + 1);
    const edited = edit ? text.slice(0, at) + edit[2] + text.slice(at + edit[1]) : text;
    return (cut !== null && cut % 3 === 0 ? edited.slice(0, (cut / 3) % 70) : edited).toWellFormed();
  });
}

const many = (lines: fc.Arbitrary<string>) => fc.array(damaged(lines), { minLength: 40, maxLength: 80 });
const anyLines = many(fc.oneof(headed, headed, json, pairs, access, fc.constantFrom(...CORPUS, ...SAMPLES)));
const batchFrom = (texts: string[]) => batchOf(texts.map((text, at) => ({ text, time: null, line: at + 1 })));

function chunkOf(texts: string[]) {
  const store = new Store();
  fill(
    store,
    streamOf("f", {}),
    texts.map((text) => ({ text })),
  );
  return store.chunks[0]!;
}

function agree<Input>(inputs: fc.Arbitrary<Input>, work: (input: Input) => unknown): void {
  fc.assert(
    fc.property(inputs, (input) => void expect(work(input)).toEqual(withoutKernels(() => work(input)))),
    { numRuns },
  );
}

it("is sure of the usual lines, so that the comparisons below are not empty", () => {
  const lines = [
    '192.0.2.1 - - [15/Jan/2026:09:30:00 +0000] "GET / HTTP/1.1" 404 0 "-" "curl/8"',
    '{"time":"2026-01-15T09:30:00.1Z","msg":"a \\"b\\"","level":"warn"}',
    '{"level":30,"time":1768469400123,"msg":"a"}',
    'time=2026-01-15T09:30:00+01:00 level=info msg="a b"',
    "2026-01-15 09:30:00,123 ERROR [main] failed",
    "2026/01/15 09:30:00 [error] 29#29: failed",
  ];
  const times = new TimeFinder().survey(batchFrom(lines))!;
  expect(lines.filter((_, at) => times[at * TIME_WORDS] === UNSURE)).toEqual([]);
  const levels = new Detector().survey(batchFrom(lines))!;
  expect(lines.filter((_, at) => levels[at] === UNSURE)).toEqual([]);
  const chunk = chunkOf(lines);
  expect([...shapedRows(chunk).shapes].map((shape) => shape?.holes.length ?? 0)).toEqual([0, 3, 3, 0, 0, 0]);
  kernels!.run.findAccessPart(1, CLIENT_PART);
  expect([...kernels!.results.subarray(0, 2)]).toEqual([0, 9]);
});

it("finds the lines, and what needs cleaning, as the plain path does", () => {
  const odd = fc.constantFrom(
    [27],
    [0],
    [0xff],
    [0xe0, 0x80, 0x80],
    [0xed, 0xa0, 0x80],
    [0xf0, 0x9f],
    [0xef, 0xbb, 0xbf],
  );
  const usual = among("\n¦\r\n¦\t¦a¦é¦完¦🚀¦twenty plain letters").map((text) => [...encodeText(text)]);
  const piece = fc.array(fc.oneof({ arbitrary: usual, weight: 60 }, odd), { maxLength: 60, size: "max" });
  agree(fc.array(piece), (pieces) => {
    const seen: unknown[] = [];
    const push = (lines: BatchBuffer) => void seen.push(lines.isClean, entriesOf(lines.view(lines.length, undefined)));
    const splitter = new LineSplitter(200, { push, flush() {}, end() {} });
    for (const bytes of pieces) splitter.push(Uint8Array.from(bytes.flat()));
    splitter.end();
    return seen;
  });
});

it("gives entries the times that the plain path gives", () => {
  const options = { timeZone: "Europe/Berlin", latestMs: Date.UTC(2026, 11, 1), remark() {} };
  agree(anyLines, (texts) => {
    const seen: unknown[] = [];
    const stamper = new Stamper(options, (batch) => seen.push(entriesOf(batch)));
    stamper.push(batchFrom(texts));
    stamper.end();
    return seen;
  });
});

it("gives entries the levels that the plain path gives, and learns the same habits", () => {
  agree(anyLines, (texts) => {
    const batch = batchFrom(texts);
    const detector = new Detector();
    const surveyed = detector.survey(batch);
    const levels = texts.map((text, at) => {
      if (surveyed?.[at]) return [text, STANDARD_LEVELS[detector.takeSurveyed(surveyed[at], at)]];
      return [text, detector.detect(batch.bytes, batch.starts[at]!, batch.ends[at]!, at) && detector.finding.level];
    });
    return [levels, detector.habits];
  });
});

it("finds text in the rows that the plain path finds it in", () => {
  const text = (maxLength: number) => fc.string({ unit: among("a¦A¦b¦@¦`¦\n¦*¦é"), maxLength, size: "max" });
  const needle = text(4).filter((one) => one !== "");
  agree(fc.tuple(fc.array(text(70), { minLength: 1 }), needle), ([texts, sought]) =>
    new ByteFinder(encodeText(sought)).rowsWith(chunkOf(texts).text, texts.length),
  );
});

it("reads the fields of JSON and of access lines as the plain path does", () => {
  const alike = joined(fc.constant('{"k":'), value, fc.constant(',"log":{"x":'), value, fc.constant("}}"));
  const paths = ["k", "log.x", "client", "method", "path", "status", "parsed.bytes"];
  agree(many(fc.oneof(alike, alike, json, access, access)), (texts) => {
    const chunk = chunkOf(texts);
    return paths.map((path) => {
      const { codes, valueAt, isDeclared } = fieldScanner(path.split("."))(chunk);
      return [isDeclared, texts.map((text, row) => [text, valueAt(codes[row]!)])];
    });
  });
});
