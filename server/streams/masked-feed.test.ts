import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { beforeEach, expect, test } from "vitest";
import { entriesOf } from "../../src-worker/model/entries.ts";
import { parseIsoTime } from "../../src-worker/model/time.ts";
import { entryDecoder } from "../../src-worker/read/entry-codec.ts";
import { eventually, Recording, sourceOf, TRUSTED } from "../backends/testing/recording.ts";
import { scratchFolder } from "../testing/scratch-folder.ts";
import { maskedFeed } from "./masked-feed.ts";
import { servedFeed } from "./socket.ts";

const CARD = "4111111111111111";
const masking = [
  { text: "\\d{16}", placeholder: "[card]" },
  { text: "(?s)BEGIN.*END", placeholder: "[key]" },
];
let folder: string;
beforeEach(() => {
  folder = scratchFolder();
});

const path = () => join(folder, "app.log");
const feed = (more = {}) =>
  servedFeed(sourceOf({ include: [join(folder, "*")], masking, poll_interval: "10ms", ...more }), TRUSTED);
const wrapped = (log) => `${JSON.stringify({ log, stream: "stdout", time: "2026-01-15T00:00:00Z" })}\n`;

test.each([
  ["plain text", `paid ${CARD}\n`],
  ["gzip", gzipSync(`paid ${CARD}\n`)],
  ["UTF-16", Buffer.from(`\ufeffpaid ${CARD}\n`, "utf16le")],
  ["coloured text", `paid ${CARD.slice(0, 8)}\x1b[31m${CARD.slice(8)}\n`],
  ["two pieces of a container's line", wrapped(`paid ${CARD.slice(0, 8)}`) + wrapped(`${CARD.slice(8)}\n`)],
])("a secret in %s is masked", async (_, content) => {
  writeFileSync(path(), content);
  const result = await new Recording(feed()).done;
  expect(result.lines()).toEqual(["paid [card]"]);
  expect(result.events.map(({ bytes = [] }) => Buffer.from(bytes).toString()).join()).not.toMatch("1111");
});

test("a half-written line is held back, whatever force_flush_period says", async () => {
  writeFileSync(path(), `first\npaid ${CARD.slice(0, 8)}`);
  const tail = new Recording(feed({ force_flush_period: "1ms" }), { follow: true });
  await eventually(() => tail.lines()).toEqual(["first"]);
  appendFileSync(path(), `${CARD.slice(8)}\n`);
  await eventually(() => tail.lines()).toEqual(["first", "paid [card]"]);
});

test("an entry that was flushed before an outage keeps the lines that came during it", async () => {
  const multiline = { line_start_pattern: "^start" };
  writeFileSync(path(), "start\nstart\n  one\n");
  const tail = new Recording(feed({ multiline }), { follow: true });
  await eventually(() => tail.lines()).toEqual(["start", "start", "  one"]);
  const resume = (await tail.stop()).cursors;
  appendFileSync(path(), "  two\nstart\n");
  expect((await new Recording(feed({ multiline }), { resume }).done).lines()).toEqual(["  two", "start"]);
});

test("a stream that trickles without a pause still shows", async () => {
  writeFileSync(path(), "");
  const tail = await new Recording(feed(), { follow: true }).caughtUp();
  const timer = setInterval(() => appendFileSync(path(), "drop\n"), 100);
  await eventually(() => tail.lines().length)
    .toBeGreaterThan(0)
    .finally(() => clearInterval(timer));
});

test("a binary file is reported, and the others show", async () => {
  writeFileSync(join(folder, "a.bin"), Buffer.from(Array.from({ length: 4096 }, (_, index) => (index * 7) % 32)));
  writeFileSync(path(), "fine\n");
  const result = await new Recording(feed()).done;
  expect([result.lines(), result.messages]).toEqual([["fine"], [expect.stringMatching(/a\.bin/)]]);
});

test("labels, problems and errors are masked", async () => {
  const upstream = async function* () {
    yield {
      type: "stream",
      stream: { key: "a", label: "a", framing: "timestamped", columns: { labels: { card: CARD } } },
    };
    yield { type: "problem", key: "a", message: `cannot parse ${CARD}` };
  };
  const result = await new Recording(maskedFeed(sourceOf({ masking }), () => upstream)).done;
  expect([result.streams.get("a").columns, result.messages]).toEqual([
    { labels: { card: "[card]" } },
    ["cannot parse [card]"],
  ]);
  await expect(new Recording(feed({ include: [join(folder, CARD)] })).done).rejects.toThrow("[card]");
});

test("no time range cuts a secret of several lines in two", async () => {
  const log = ["start BEGIN", " hush", " END", "start after"].map((text, second) => ({
    text,
    time: `2026-01-15T00:00:0${second}Z`,
  }));
  const nanosOf = (time) => parseIsoTime(time, "UTC");
  const upstream = async function* ({ range }) {
    const lines = log.filter(({ time }) => nanosOf(time) >= range.from && nanosOf(time) < range.to);
    yield { type: "stream", stream: { key: "a", label: "a", framing: "timestamped", columns: {} } };
    yield { type: "data", key: "a", bytes: Buffer.from(lines.map(({ time, text }) => `${time} ${text}\n`).join("")) };
    yield { type: "end", key: "a" };
  };
  const masked = maskedFeed(sourceOf({ masking, multiline: { line_start_pattern: "^start" } }), () => upstream);
  const between = async (from, to) => {
    const { events } = await new Recording(masked, {
      range: { from: nanosOf(log[from].time), to: nanosOf(log[to].time) + 1n },
    }).done;
    const entries = [];
    const decoder = entryDecoder((batch) => entries.push(...entriesOf(batch)));
    for (const event of events) if (event.type === "data") decoder.push(event.bytes);
    return entries.map(({ text }) => text);
  };
  expect(await between(1, 3)).toEqual(["start after"]);
  expect(await between(0, 1)).toEqual(["start [key]"]);
});
