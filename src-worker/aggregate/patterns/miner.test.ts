import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compilePattern } from "../../language/regex/pattern.ts";
import { encodeText } from "../../model/entries.ts";
import { PatternMiner } from "./miner.ts";
import { templateToRegex } from "./template.ts";
import { generateLog, groupingAccuracy, patternsOf } from "./testing/generate.ts";
import { HELD_OUT_SYSTEMS } from "./testing/held-out-systems.ts";
import { TUNING_SYSTEMS } from "./testing/tuning-systems.ts";

const distinctPatterns = (lines: string[]) => [...new Set(patternsOf(lines))];
const sampleOf = (name: string) => generateLog(TUNING_SYSTEMS[name]!, 300).map(({ text }) => text);

/** A different word of letters for each number. */
const wordFor = (number: number) => `q${[...String(number)].map((digit) => "ghjkmpvwxz"[Number(digit)]).join("")}`;

describe("the header is set aside", () => {
  test.each([
    "2026-01-15T09:30:00.123Z [ERROR] billing: MESSAGE",
    "2026-01-15 09:30:00,123 INFO [RPC handler 3 on 80] org.example.Main: MESSAGE",
    "2026-01-15 09:30:00.123  WARN 12 --- [main] c.e.Shop   : MESSAGE",
    "2026-01-15 09:30:00,123 - mailer - INFO - MESSAGE",
    "09:30:00.123 [pool-1] DEBUG c.e.Shop - MESSAGE",
    "Jan  5 09:30:00 maple shop(auth)[12]: MESSAGE",
    '<34>1 2026-01-15T09:30:00Z maple shop 12 ID4 [a@1 b="c"] MESSAGE',
    "I0115 09:30:00.000006       1 main.go:9] MESSAGE",
    "01-15 09:30:00.123  17  23 D Launcher: MESSAGE",
    "D/Launcher( 17): MESSAGE",
    "WARNING:shop.views:MESSAGE",
    "I, [2026-01-15T09:30:00.000 #12]  INFO -- shop: MESSAGE",
    "[Thu Jan 15 09:30:00 2026] [error] [client 10.0.0.1] MESSAGE",
    "20260115-9:30:0:12|Step_Count|3000|MESSAGE",
    "info: Shop.Cart[0]\n      MESSAGE",
    "2026-01-15 09:30:00 ERROR MESSAGE\n\tat Shop.pay(Shop.java:1)",
    '{"level":"info","request":{"path":"/a"},"msg":"MESSAGE","user":"admin"}',
    '{"at":"Jan 5 2026","agent":"Mozilla/5.0 (KHTML, like Gecko)","what":"MESSAGE"}',
    '{"fields":{"message":"MESSAGE"},"error":"none"}',
    '{"log":"2026-01-15 09:30:00 INFO MESSAGE\\n","stream":"stdout"}',
    'time=09:30:00 level=warn note="msg=no" msg="MESSAGE" user=admin',
    'Jan  5 09:30:00 maple engine[7]: level=info msg="MESSAGE"',
  ])("%j", (layout) => {
    expect(patternsOf([layout.replace("MESSAGE", "order 17 was paid")])).toEqual(["order <*> was paid"]);
  });

  test("but a sentence that starts with a number and holds a long one has none", () => {
    const lines = ["3 payments were refunded 1768469400 for user 7", "2 disks have failed 1768469402 for user 9"];
    expect(patternsOf(lines)).toEqual([
      "<*> payments were refunded <*> for user <*>",
      "<*> disks have failed <*> for user <*>",
    ]);
  });

  test.each([
    ["Backup finished at 09:30:00 today", "Backup finished at <*> today"],
    ["09:30:00 Upload failed: no space", "Upload failed: no space"],
    ["09:30:00 INFO Uploading: a report", "Uploading: a report"],
    ["09:30:00 INFO timeout: 30", "timeout: <*>"],
    ["09:30:00|Shop|7|onClick target: cart.button", "onClick target: cart.button"],
    ["3 jobs were queued 09:30:00 today", "<*> jobs were queued <*> today"],
    ["09:30:00 Log rotated", "Log rotated"],
    ["09:30:00 INFO 5 rows deleted", "<*> rows deleted"],
  ])("but not the message's own first words: %s", (line, pattern) => {
    expect(patternsOf([line])).toEqual([pattern]);
  });
});

test.each([
  ["sent 1,024 KB to https://example.com/a?b=c in 3.5.", "sent <*> to <*> in <*>."],
  ["read /etc/hosts and C:\\data\\x for admin@example.com", "read <*> and <*> for <*>"],
  ["key session:deadbeef from ab:cd:ef:ab:cd:ef", "key session:<*> from <*>"],
  ["can't find 'a b' in \"c d\" {x: {y}} state=open", "can't find '<*>' in \"<*>\" <*> state=<*>"],
  ['10.0.0.1 "GET /a HTTP/1.1" took 3 ms', '<*> "GET <*>" took <*>'],
  ["Utf8Reader::close from fe80::ab and localhost:8080", "<*>::close from <*> and <*>"],
  ["seen on Thu Jan 15 09:30:00 2026", "seen on <*>"],
  ["用户17登录失败", "用户<*>登录失败"],
  ['{"msg":"sent to Z\\u00fcrich"}', "sent to Zürich"],
  ['{"status":200,"path":"/a"}', "status=<*> path=<*>"],
  ["", "<*>"],
])("values are known by their spelling: %s", (line, pattern) => {
  expect(patternsOf([line])).toEqual([pattern]);
});

describe("grouping", () => {
  test("finds variables that are words, several words, or optional", () => {
    const cities = ["Oslo", "Lima", "Kyoto", "New York", "San Luis Obispo"];
    expect(distinctPatterns(cities.map((city) => `parcel sent to ${city} today`))).toEqual([
      "parcel sent to <*> today",
    ]);
    const reasons = ["timed out", "no route to host", "refused", "the disk is full"];
    expect(distinctPatterns(reasons.map((why) => `upload failed: ${why}`))).toEqual(["upload failed: <*>"]);
    expect(distinctPatterns(["5 bytes sent", "2048 bytes (2 KB) sent"])).toEqual(["<*> bytes <*> sent"]);
    const packages = ["libc6:all", "ca-certs:all", "zip-tools:all", "tz-data:all", "x11"];
    expect(distinctPatterns(packages.map((name) => `Setting up ${name} (1.2)`))).toEqual(["Setting up <*> (<*>)"]);
  });

  test("takes a list of like items as one, however long it is", () => {
    const lines = ["peers 1 (up)", "peers 1 (up), 2 (up)", "peers 1 (up), 2 (up), 3 (up)"];
    const patterns = distinctPatterns(lines);
    expect(patterns).toHaveLength(1);
    expect(lines.filter((line) => !compilePattern(templateToRegex(patterns[0]!)).test(line))).toEqual([]);
  });

  test.each([
    [["shop.event.CART_OPENED", "shop.event.CART_PAID"].map((event) => `handling the event ${event}`)],
    [["started", "stopped", "paused", "resumed", "failed"].map((word) => `worker 7 ${word} on node 3`)],
    [["open", "read", "parse", "frobnicate", "vet", "prune"].map((verb) => `Failed to ${verb} the config file`)],
    [["cache hit for key 1", "cache miss for key 1"]],
    [["user viewer found", "user guest not found"]],
  ])("keeps apart templates that differ in a meaningful word: %j", (lines) => {
    expect(distinctPatterns(lines)).toHaveLength(lines.length);
  });

  test("depends on neither the order of the lines nor how often they repeat", () => {
    const lines = ["JSON service", "shell daemon", "Python workers"].flatMap(sampleOf);
    fc.assert(
      fc.property(fc.shuffledSubarray(lines, { minLength: 50, maxLength: 200 }), (chosen) => {
        const again = patternsOf([...chosen.toReversed(), ...chosen.slice(0, 20)]);
        expect(again.slice(0, chosen.length).reverse()).toEqual(patternsOf(chosen));
      }),
      { numRuns: 20 },
    );
  });

  test("reads nothing outside an entry's own bytes", () => {
    const pieces = [
      "a",
      "key",
      "=",
      ":",
      "1",
      "/",
      ".",
      "'",
      '"',
      "{",
      "}",
      "[",
      "]",
      " ",
      "INFO",
      "9:30:00",
      "\\",
      "é",
    ];
    const text = fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((parts) => parts.join(""));
    fc.assert(
      fc.property(text, text, text, (before, line, after) => {
        const miner = new PatternMiner();
        const start = encodeText(before).length + 1;
        const alone = encodeText(line);
        const id = miner.shapeOf(encodeText(`${before}\n${line}\n${after}`), start, start + alone.length);
        expect(miner.shapeOf(alone, 0, alone.length)).toBe(id);
      }),
      { numRuns: 3000 },
    );
  });
});

describe("accuracy on generated logs", () => {
  test.each([
    ["tuning", TUNING_SYSTEMS, 0.97],
    ["held-out", HELD_OUT_SYSTEMS, 0.8],
  ])("the %s systems", (label, systems, least) => {
    const scores = Object.entries(systems).map(
      ([name, system]) => [name, groupingAccuracy(generateLog(system, 2000))] as const,
    );
    const mean = scores.reduce((sum, [, score]) => sum + score, 0) / scores.length;
    if (process.env.LOGLOUPE_SHOW_ACCURACY) console.table(Object.fromEntries([...scores, [`mean (${label})`, mean]]));
    expect(mean).toBeGreaterThanOrEqual(least);
  });

  test("the measure counts a split or a merge against every line involved", () => {
    const log = ["disk full", "disk empty", "fan 1 on", "fan 2 on", "link up"];
    expect(groupingAccuracy(log.map((text, at) => ({ text, template: [0, 0, 1, 2, 3][at]! })))).toBe(0.2);
  });
});

test("a variable with endless values takes bounded room, and later templates still show", () => {
  const miner = new PatternMiner();
  const idOf = (line: string) => miner.shapeOf(encodeText(line), 0, line.length);
  const ids = Array.from({ length: 14_000 }, (_, number) => idOf(`ticket ${wordFor(number)} was opened`));
  const late = idOf("the disk is on fire");
  const templates = miner.templates();
  expect(templates.length).toBeLessThan(10_010);
  expect(new Set(ids.map((id) => templates[id]))).toEqual(new Set(["ticket <*> was opened"]));
  expect(templates[late]).toBe("the disk is on fire");
});

test("lines that all differ fill a bounded table, and the rest share one group", () => {
  const patterns = patternsOf(Array.from({ length: 31_000 }, (_, number) => wordFor(number)));
  expect(new Set(patterns).size).toBe(30_001);
  expect(patterns.at(-1)).toBe("<*>");
});

describe("templateToRegex", () => {
  test("matches every line of its group", () => {
    const escaped = ['{"msg":"can\\u0027t send \\"a\\" to Z\\u00fcrich\\tnow"}', '{"status":200,"path":"/a"}'];
    const lines = [...Object.keys(TUNING_SYSTEMS).flatMap(sampleOf), ...escaped];
    const patterns = patternsOf(lines);
    const missed = lines.filter((line, at) => !compilePattern(templateToRegex(patterns[at]!)).test(line));
    expect(missed).toEqual([]);
  });

  test("takes the template's text literally", () => {
    const pattern = compilePattern(templateToRegex("a.b (<*>) done"), { linear: true });
    expect([pattern.test("x a.b (1) done"), pattern.test("x aXb (1) done")]).toEqual([true, false]);
  });
});
