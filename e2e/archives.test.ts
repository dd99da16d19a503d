import { execFileSync } from "node:child_process";
import { appendFileSync, mkdirSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { eventually, Recording, sourceOf, TRUSTED } from "../server/backends/testing/recording.ts";
import { servedFeed } from "../server/streams/socket.ts";
import { scratchFolder } from "../server/testing/scratch-folder.ts";
import { requestFor, testEngine } from "../src-worker/engine/testing/open-engine.ts";
import type { Feed } from "../src-worker/model/feed.ts";
import { unpacking } from "../src-worker/read/archives/unpacking.ts";
import { findProgram, mustSkip } from "./support/programs.ts";

const skip = mustSkip(
  "tar, zip, zstd, xz and bzip2",
  ["tar", "zip", "zstd", "xz", "bzip2"].every((name) => findProgram(name)),
);

const pipe = (command: string, input: string | Uint8Array) =>
  execFileSync("sh", ["-c", command], { input, maxBuffer: 1 << 28 });

/** What `command` prints in a folder that holds these files. */
function packed(command: string, files: Record<string, string | Uint8Array>) {
  const cwd = scratchFolder();
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), content);
    utimesSync(join(cwd, path), new Date("2021-06-01"), new Date("2021-06-01"));
  }
  symlinkSync("nowhere", join(cwd, "link"));
  return execFileSync("sh", ["-c", command], { cwd, maxBuffer: 1 << 28, stdio: "pipe" });
}

/** Unpacks one file that comes in pieces, through a buffer that is reused as the browser's is. */
function unpack(bytes: Uint8Array, { cuts = [] as number[], isFollowed = false } = {}) {
  const stored = async function* () {
    yield { type: "stream", stream: { key: "f", label: "f", framing: "file", columns: { file: "f" } } };
    let from = 0;
    for (const cut of [...cuts, bytes.length].sort((a, b) => a - b)) {
      const piece = new Uint8Array(bytes.subarray(from, cut));
      yield { type: "data", key: "f", bytes: piece };
      piece.fill(0x3f);
      from = cut;
    }
    yield { type: isFollowed ? "caught-up" : "end", key: "f" };
  };
  return new Recording((_, signal) => unpacking(stored(), {}, signal)).done;
}

const textsOf = (result: Recording) =>
  Object.fromEntries([...result.streams.keys()].map((key) => [key, result.text(key)]).filter(([, text]) => text));

const logOf = (count: number) =>
  Array.from({ length: count }, (_, at) => `INFO request ${(at * at * 7919) % 100_003} served in ${at % 97} ms\n`).join(
    "",
  );
const LOG = logOf(8000);
const PICTURE = Buffer.from("\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "latin1");
const COMPRESSORS = ["gzip", "zstd", "xz", "bzip2"];

describe.skipIf(skip)("a compressed file", () => {
  const varied = logOf(30_000) + Buffer.from(fc.sample(fc.nat(255), { numRuns: 30_000, seed: 1 })).toString("base64");

  test.each([
    ...COMPRESSORS,
    "zstd -12 --no-check",
    "bzip2 -1",
    "xz -T2 --block-size=200000 -C crc32",
    "xz -C sha256 --lzma2=dict=4096,lc=1,lp=2,pb=0",
  ])("from %s gives its text, with a second stream after the first", async (command) => {
    const bytes = Buffer.concat([pipe(command, varied), pipe(command, ""), pipe(command, "end\n")]);
    const result = await unpack(bytes, { cuts: [1, 5, 70_000] });
    expect(result.messages).toEqual([]);
    expect(result.text("f") === `${varied}end\n`).toBe(true);
  });

  test.each(COMPRESSORS)("from %s shows while followed, and says when it is cut short", async (command) => {
    expect((await unpack(pipe(command, "one\n"), { isFollowed: true })).text("f")).toBe("one\n");
    const bytes = pipe(`${command} -1`, LOG);
    const cut = await unpack(bytes.subarray(0, -20));
    expect(cut.text("f").length > LOG.length / 3 || command === "xz").toBe(true);
    expect(LOG.startsWith(cut.text("f"))).toBe(true);
    expect(cut.messages).toEqual([expect.stringContaining(`f is a ${command} file that is damaged or cut short`)]);
    expect((await unpack(bytes.subarray(0, 12))).events.at(-2)).toMatchObject({ kind: "loss" });
  });

  test("that xz could not shrink is read from its stored chunks", async () => {
    const noise = gzipSync(LOG);
    expect((await unpack(pipe("xz", noise))).text("f")).toBe(LOG);
  });

  test.each([
    ["zstd --long=30", "needs a window of 1024 MB, and the limit is 128 MB"],
    ["xz --x86 --lzma2", "uses an xz filter"],
  ])("from %s is refused by name", async (command, message) => {
    expect((await unpack(pipe(command, LOG))).messages).toEqual([expect.stringContaining(message)]);
  });
});

describe.skipIf(skip)("an archive", () => {
  const deep = `${"long-folder/".repeat(9)}ü.log`;
  const files = () => ({
    "web1/app.log": LOG,
    "web2/app.log": "two\n",
    "web2/app.log.1.xz": pipe("xz", "older\n"),
    "web2/more.zip": packed("zip -q0 - a.log | cat", { "a.log": "inner\n" }),
    [deep]: "deep\n",
    "logo.png": PICTURE,
    empty: "",
  });
  const expected = {
    "f/web1/app.log": LOG,
    "f/web2/app.log": "two\n",
    "f/web2/app.log.1.xz": "older\n",
    "f/web2/more.zip/a.log": "inner\n",
    [`f/${deep}`]: "deep\n",
  };

  test.each([
    "tar c .",
    "tar cz --format=pax .",
    "tar cJ --format=ustar .",
    "tar c --zstd .",
    "tar cj .",
    "zip -qr out . && cat out.zip",
    "zip -qr -fz out . && cat out.zip",
    "zip -qr -Z bzip2 out . && cat out.zip",
    "zip -qr - . | cat",
    "zip -qr0 - . | cat",
  ])("from %s gives its text files by their paths, wherever the pieces end", async (command) => {
    const bytes = packed(command, files());
    for (const cuts of [[], ...fc.sample(fc.array(fc.nat(bytes.length), { minLength: 60, maxLength: 80 }), 2)]) {
      const result = await unpack(bytes, { cuts });
      expect(textsOf(result)).toEqual(expected);
      expect(result.messages).toEqual(["Skipped 1 file of f that is not text: logo.png"]);
      expect(new Date(result.streams.get("f/web1/app.log").modifiedMs).getUTCFullYear()).toBe(2021);
    }
    expect(textsOf(await unpack(bytes, { isFollowed: true }))).toEqual(expected);
  });

  test("keeps two members of one name apart, and a name stays text", async () => {
    const bytes = packed("tar c a --transform='s|a|../\x1b[2Ja|' -P; tar c a; tar c a", { a: "one\n" });
    expect(Object.keys(textsOf(await unpack(bytes)))).toEqual(["f/../\ufffd[2Ja", "f/a", "f/a (2)"]);
  });

  test("goes on after a member that is damaged or encrypted", async () => {
    const members = { "a.gz": gzipSync(LOG).subarray(0, 9000), b: "hush\n", c: "fine\n", d: "spoilt\n" };
    const bytes = packed("zip -q out a.gz; zip -q -P word out b; zip -q0 out d c; cat out.zip", members);
    bytes[bytes.indexOf("spoilt")] = 0x53;
    const result = await unpack(bytes);
    expect(result.text("f/c")).toBe("fine\n");
    expect(result.messages).toEqual([
      "f/a.gz is a gzip file that is damaged or cut short. The lines before the fault were read",
      "f/b is encrypted, so it was skipped",
      "f/d is damaged or cut short. The lines before the fault were read",
    ]);
  });

  test.each(["tar cz a b", "zip -q - a b | cat", "tar cJ a b"])(
    "from %s never loses text in silence",
    async (command) => {
      const whole = { "f/a": "one\n", "f/b": logOf(50) };
      const bytes = packed(command, { a: whole["f/a"], b: whole["f/b"] });
      for (let length = 10; length < bytes.length; length += 3) {
        const result = await unpack(bytes.subarray(0, length));
        if (result.messages.length === 0) expect(textsOf(result)).toEqual(whole);
        expect(result.count("end")).toBe(result.count("stream"));
      }
    },
  );

  test("that holds no text, or is a workbook, is refused", async () => {
    expect((await unpack(zipSync({ "a.png": PICTURE }))).messages).toContain("f is an archive that holds no text");
    expect((await unpack(zipSync({ "[Content_Types].xml": Buffer.from("<a/>") }))).messages).toEqual([
      expect.stringContaining("Save the sheet as CSV"),
    ]);
  });
});

describe.skipIf(skip)("reading stops at the limit on", () => {
  test.each(["gzip", "zstd", "xz -0"])("expansion by %s", async (command) => {
    const stream = pipe(command, Buffer.alloc(8 << 20, "a"));
    const { events, messages } = await unpack(Buffer.concat(Array.from({ length: 1000 }, () => stream)));
    expect(events.reduce((sum, { bytes }) => sum + (bytes?.length ?? 0), 0)).toBeLessThan(100 << 20);
    expect(messages).toEqual([expect.stringContaining("expands more than 400 times")]);
  });

  test("nesting", async () => {
    const nested = (layers: number) => (layers === 0 ? Buffer.from("core\n") : zipSync({ a: nested(layers - 1) }));
    expect((await unpack(nested(8))).lines()).toEqual(["core"]);
    expect((await unpack(nested(9))).messages).toEqual([expect.stringContaining("more than 8 layers")]);
  });

  test("members", async () => {
    const members = Array.from({ length: 20_001 }, (_, name) => [`${name}.log`, new Uint8Array(0)]);
    const { messages } = await unpack(zipSync(Object.fromEntries(members), { level: 0 }));
    expect(messages).toEqual([expect.stringContaining("more than 20,000 files")]);
  });
});

test("each file of a bundle has its own name, zone and offset, with operators too", async () => {
  const line = Buffer.from("2026-01-15 09:30:00 INFO up\n");
  const files = {
    "bundle.zip": zipSync({ "web1/app.log": line, "web2/app.log.gz": gzipSync(line), "web11/app.log": line }),
    "db/db.log": line,
    "db/logo.png": PICTURE,
  };
  const clocks = [
    { files: "web*/*.log*", timezone: "Asia/Tokyo" },
    { files: "web1", offset: "-90s" },
    { files: "web2/**/app.log.gz", timezone: "Europe/Berlin" },
    { files: "web3", offset: "1h" },
  ];
  const timestamp = { parse_from: "attributes.at", layout: "%Y-%m-%d %H:%M:%S" };
  for (const operators of [[], [{ type: "regex_parser", regex: "^(?P<at>.{19})", timestamp }]]) {
    const { load, texts } = testEngine();
    const { problems } = await load(requestFor(files, { clocks, operators }));
    expect((await texts("", "file,time")).map((row) => row.replace(/\|.*(\d\d:\d\d:\d\d).*/, " $1"))).toEqual([
      "bundle.zip/web1/app.log 00:28:30",
      "bundle.zip/web11/app.log 00:30:00",
      "bundle.zip/web2/app.log.gz 08:30:00",
      "db/db.log 09:30:00",
    ]);
    expect(problems.map(({ message }) => message)).toEqual([
      "Skipped db/logo.png, which is not text",
      "The clock of web3 matches no file",
    ]);
  }
});

test("a masked source unpacks in the gateway, and resumes within an archive without a line twice", async () => {
  const folder = scratchFolder();
  const members = { "a.log": "card 4111\n", "b.log": LOG, "c.log": "card 4222\n" };
  const bytes = zipSync(Object.fromEntries(Object.entries(members).map(([name, text]) => [name, Buffer.from(text)])));
  const masking = [{ text: "card \\d+", placeholder: "[card]" }];
  const feed: Feed = servedFeed(sourceOf({ include: [join(folder, "*")], masking, poll_interval: "10ms" }), TRUSTED);

  writeFileSync(join(folder, "b.zip"), bytes.subarray(0, -5000));
  const first = await new Recording(feed, { follow: true }).caughtUp(2);
  await eventually(() => first.lines().length).toBeGreaterThan(1000);
  await first.stop();
  appendFileSync(join(folder, "b.zip"), bytes.subarray(-5000));
  const second = await new Recording(feed, { follow: true, resume: first.cursors }).caughtUp();
  expect([...first.lines(), ...second.lines()]).toEqual(["[card]", ...LOG.trim().split("\n"), "[card]"]);
});
