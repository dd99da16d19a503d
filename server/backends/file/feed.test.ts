import { execFileSync } from "node:child_process";
import {
  appendFileSync,
  copyFileSync,
  mkdirSync,
  readdirSync,
  readlinkSync,
  renameSync,
  rmSync,
  symlinkSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { open } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { PIECE_BYTES } from "../../../src-worker/model/feed.ts";
import { scratchFolder } from "../../testing/scratch-folder.ts";
import { BACKENDS } from "../backends.ts";
import {
  eventually,
  NEVER,
  numbered,
  Recording,
  requestOf,
  sourceOf,
  TRUSTED,
  UNTRUSTED,
} from "../testing/recording.ts";
import { explainFileError } from "./access.ts";
import { releasePipes, retainPipes } from "./pipes.ts";
import { TrackedFile } from "./tracked-file.ts";

const backend = BACKENDS.file;
let folder: string;
beforeEach(() => {
  folder = scratchFolder();
});

const at = (name) => join(folder, name);
const textOf = (lines) => `${lines.join("\n")}\n`;
const sourceFor = (names, more = {}) =>
  sourceOf({ include: names.map(at), poll_interval: "10ms", refresh_interval: "10ms", ...more });
const read = (names, more = {}, request = {}) =>
  new Recording(backend.feed(sourceFor(names, more), TRUSTED), request).done;
const follow = (names, more = {}, request = {}) =>
  new Recording(backend.feed(sourceFor(names, more), TRUSTED), { follow: true, ...request });

/** Each file holds its own name. */
function write(...names) {
  for (const name of names) {
    mkdirSync(dirname(at(name)), { recursive: true });
    writeFileSync(at(name), `${name}\n`);
  }
}

describe("matching", () => {
  test("ranks follow include, matches come in natural order, and each file comes once", async () => {
    write("z.log", "a10.log", "a2.log", "deep/er/b.log", "skip.log", "old/c.log");
    symlinkSync(at("z.log"), at("link.log"));
    const result = await read(["z.log", "**/*.log"], { exclude: ["skip.*", at("old/**"), ""] });
    expect(result.lines()).toEqual(["z.log", "a2.log", "a10.log", "deep/er/b.log"]);
    expect([...result.streams.values()].map(({ rank }) => rank)).toEqual([0, 1, 2, 3]);
  });

  test("a name that exists is no pattern", async () => {
    write("app[1].log", "app1.log");
    expect((await read(["app[1].log"])).lines()).toEqual(["app[1].log"]);
  });

  test("ordering_criteria keeps the newest files", async () => {
    write("a.log", "b.log", "c.log", "d.log");
    for (const [name, hours] of Object.entries({ a: 1, b: 3, c: 0, d: 2 }))
      utimesSync(at(`${name}.log`), 0, Date.now() / 1000 - hours * 3600);
    expect((await read(["*.log"], { ordering_criteria: { top_n: 2 } })).lines()).toEqual(["a.log", "c.log"]);
    expect((await read(["*.log"], { ordering_criteria: { max_time: "150m" } })).lines()).toEqual([
      "a.log",
      "c.log",
      "d.log",
    ]);
    await expect(read(["b.log"], { ordering_criteria: { max_time: "1h" } })).rejects.toThrow("max_time leaves out");
  });

  test("a folder stands for the files in and below it, but not the hidden ones", async () => {
    for (const name of ["logs [1]/a.log", "logs [1]/web/a.log", "logs [1]/.git/HEAD"]) write(name);
    expect([...(await read(["logs [1]"])).streams.values()]).toMatchObject([
      { label: at("logs [1]/a.log"), isFromFolder: true },
      { label: at("logs [1]/web/a.log"), isFromFolder: true },
    ]);
  });

  test("each fault is named, and spares the other files", async () => {
    write("logs/a.log");
    await expect(read(["none.log"])).rejects.toThrow(`Cannot read ${at("none.log")}: there is no such file`);
    await expect(read(["*.txt"])).rejects.toThrow(`No file matches ${at("*.txt")}`);
    await expect(read([])).rejects.toThrow("names no file");
    expect(explainFileError("a.log", { code: "EACCES" })).toMatch("a.log: permission denied");
    const result = await read(["none.log", "logs/a.log"]);
    expect([result.lines(), result.messages]).toEqual([["logs/a.log"], [expect.stringMatching("none.log")]]);
  });

  test("the viewer's choice only narrows", async () => {
    write("a.log", "b.log", "private.txt");
    const result = await read(["*.log"], {}, { scope: { file: [at("b.log"), at("private.txt")] } });
    expect([result.lines(), result.messages]).toEqual([["b.log"], [expect.stringMatching("has no file")]]);
  });

  test("a large file comes whole, in large pieces", async () => {
    const text = textOf(numbered(250_000));
    writeFileSync(at("big.log"), text);
    const result = await read(["big.log"]);
    expect(result.text(at("big.log")) === text).toBe(true);
    expect(result.count("data")).toBe(Math.ceil(text.length / PIECE_BYTES));
  });

  test("a sample has the newest entries of every file, masked", async () => {
    writeFileSync(at("big.log"), textOf(numbered(100_000)));
    writeFileSync(at("small.log.gz"), gzipSync("pin 1234\n"));
    const source = sourceFor(["*"], { masking: [{ text: "pin \\d+" }] });
    expect((await backend.sample(source, 4, TRUSTED, NEVER)).lines).toEqual(["***", ...numbered(3, 99_998)]);
  });
});

describe("a source that the operator did not write", () => {
  const reach = () => ({ ...UNTRUSTED, allowedFolders: [at("open")] });
  const readUntrusted = (path) => new Recording(backend.feed(sourceOf({ include: [path] }), reach())).done;

  beforeEach(() => {
    write("open/a.log", "closed/b.log", "open-not/c.log");
    symlinkSync(at("closed/b.log"), at("open/file-link.log"));
    symlinkSync(at("closed"), at("open/folder-link"));
  });

  test.each([
    "closed/b.log",
    "closed/missing.log",
    "open-not/c.log",
    "open/../closed/b.log",
    "open/file-link.log",
    "open/folder-link/b.log",
    "open/folder-link/missing.log",
    "open/folder-link/*.log",
    "*/b.log",
    "{open,closed}/*.log",
    "open/{..,x}/closed/*.log",
  ])("cannot read %s, nor tell whether it exists", async (path) => {
    await expect(readUntrusted(`${folder}/${path}`)).rejects.toThrow(/outside the allowed folders|may not lead out/);
  });

  test("reads within the allowed folder, and names no file beyond it", async () => {
    const result = await readUntrusted("**/*.log");
    expect(result.lines()).toEqual(["open/a.log"]);
    expect(JSON.stringify(result.events)).not.toMatch("b.log");
    await expect(readUntrusted("-")).rejects.toThrow("no such file");
  });

  test("does not follow a link that takes a file's place", async () => {
    const source = sourceFor(["open/*.log"]);
    const tail = await new Recording(backend.feed(source, reach()), { follow: true }).caughtUp();
    rmSync(at("open/a.log"));
    symlinkSync(at("closed/b.log"), at("open/a.log"));
    write("open/new.log");
    await eventually(() => tail.lines()).toEqual(["open/a.log", "open/new.log"]);
  });
});

const ROTATIONS = {
  renamed: () => renameSync(at("app.log"), at("app.log.1")),
  "copied and truncated": () => {
    copyFileSync(at("app.log"), at("app.log.1"));
    truncateSync(at("app.log"));
  },
};

describe("following", () => {
  const append = (...lines) => appendFileSync(at("app.log"), textOf(lines));

  describe.each(Object.entries(ROTATIONS))("a file that is %s", (_, rotate) => {
    test.each([
      ["app.log", 256],
      ["app.log*", 256],
      ["*", 1],
    ])("loses and doubles nothing under %s, with %i files open", async (pattern, max_concurrent_files) => {
      write("a.txt");
      append("start", "one");
      const tail = await follow([pattern], { max_concurrent_files }).caughtUp(pattern === "*" ? 2 : 1);
      append("two");
      rotate();
      append("start", "three is longer than all before it");
      const expected = ["start", "one", "two", "start", "three is longer than all before it"];
      const lines = () => tail.lines().filter((line) => line !== "a.txt");
      await eventually(lines).toEqual(expected);
      writeFileSync(at("app.log.2.gz"), gzipSync("one\n"));
      append("four");
      await eventually(lines).toEqual([...expected, "four"]);
    });

    test.each(["app.log", "app.log*"])("while no one reads is resumed under %s", async (pattern) => {
      append("start", "one");
      const { cursors } = await (await follow([pattern]).caughtUp()).stop();
      append("two");
      rotate();
      append("start", "three");
      expect((await follow([pattern], {}, { resume: cursors }).caughtUp(2)).lines()).toEqual(["two", "start", "three"]);
    });
  });

  test("a writer that keeps to a deleted file is still read", async () => {
    const writer = await open(at("app.log"), "a");
    const tail = await follow(["app.log"]).caughtUp();
    rmSync(at("app.log"));
    await writer.write("unlinked\n");
    await writer.close();
    await eventually(() => tail.lines()).toEqual(["unlinked"]);
  });

  test("a file that vanished during an outage is reported", async () => {
    append("one");
    const { cursors } = await (await follow(["app.log"]).caughtUp()).stop();
    writeFileSync(at("app.log"), "another file\n");
    const tail = await follow(["app.log"], {}, { resume: cursors }).caughtUp();
    expect([tail.lines(), tail.messages]).toEqual([["another file"], [expect.stringMatching("may be missing")]]);
  });

  test("a file that is missing at first joins, and stopping closes it", async () => {
    const tail = follow(["app.log"]);
    await eventually(() => tail.messages).toEqual([expect.stringMatching("no such file")]);
    append("born");
    await eventually(() => [tail.lines(), tail.messages]).toEqual([["born"], []]);
    if (process.platform !== "linux") return;
    const isOpen = () =>
      readdirSync("/proc/self/fd").some((fd) => {
        try {
          return readlinkSync(`/proc/self/fd/${fd}`) === at("app.log");
        } catch {
          return false;
        }
      });
    expect(isOpen()).toBe(true);
    await tail.stop();
    await eventually(isOpen).toBe(false);
  });

  test("an unfinished line shows after force_flush_period, and its late end adds no line", async () => {
    writeFileSync(at("app.log"), "unfinished");
    const tail = follow(["app.log"], { force_flush_period: "20ms" });
    await eventually(() => tail.text(at("app.log"))).toBe("unfinished\n");
    append("", "next");
    await eventually(() => tail.text(at("app.log"))).toBe("unfinished\nnext\n");
  });

  test("reading waits for the consumer, and notices a truncation meanwhile", async () => {
    writeFileSync(at("app.log"), Buffer.alloc(8 * PIECE_BYTES, "x\n"));
    const events = [];
    for await (const event of backend.feed(sourceFor(["app.log"]), TRUSTED)(requestOf(), NEVER)) {
      if (event.type === "data") truncateSync(at("app.log"));
      events.push(event);
    }
    expect(events.filter(({ type }) => type === "data").length).toBeLessThanOrEqual(3);
    expect(events).toContainEqual(
      expect.objectContaining({ kind: "loss", message: expect.stringMatching("truncated") }),
    );
  });

  test("a truncation between the look at a file and the next read is reported", async () => {
    writeFileSync(at("app.log"), Buffer.alloc(2 * PIECE_BYTES, "x\n"));
    const { sendPiece } = TrackedFile.prototype;
    const spy = vi.spyOn(TrackedFile.prototype, "sendPiece").mockImplementation(function (size, out) {
      if (this.at.offset > 0) truncateSync(at("app.log"));
      return sendPiece.call(this, size, out);
    });
    onTestFinished(() => spy.mockRestore());
    const { messages } = await new Recording(backend.feed(sourceFor(["app.log"]), TRUSTED)).done;
    expect(messages).toEqual([expect.stringMatching("truncated before it had been read")]);
  });
});

describe("pipes", () => {
  beforeEach(() => void execFileSync("mkfifo", [at("pipe")]));
  afterEach(releasePipes);

  async function fill(lines) {
    const writer = await open(at("pipe"), "w");
    await writer.writeFile(textOf(lines));
    await writer.close();
  }

  test("one that is not retained is read through, in its place among the files", async () => {
    write("a.log", "b.log");
    const [result] = await Promise.all([read(["a.log", "pipe", "b.log"]), fill(numbered(200_000))]);
    expect(result.labels.map((label) => basename(label))).toEqual(["a.log", "pipe", "b.log"]);
    expect(result.lines(at("pipe")).join()).toBe(numbered(200_000).join());
  });

  test("a retained one is replayed to each reader, and resumed", async () => {
    await retainPipes(sourceFor(["pipe"]));
    const writer = await open(at("pipe"), "w");
    await writer.write("one\n");
    const [first, second] = [follow(["pipe"]), follow(["pipe"])];
    await eventually(() => [first.lines(), second.lines()]).toEqual([["one"], ["one"]]);
    const { cursors } = await first.stop();
    await writer.write("two\n");
    const still = await read(["pipe"]);
    expect([still.lines(), still.messages]).toEqual([["one", "two"], [expect.stringMatching("live tail")]]);
    await writer.close();
    expect((await read(["pipe"], {}, { resume: cursors })).lines()).toEqual(["two"]);
    await eventually(() => [second.lines(), second.count("end")]).toEqual([["one", "two"], 1]);
  });

  test("beyond its bound the oldest lines go, whole and counted", async () => {
    await retainPipes(sourceFor(["pipe"]), 4096);
    await fill(numbered(5000));
    const watcher = follow(["pipe"]);
    await eventually(() => watcher.count("end")).toBe(1);
    const result = await read(["pipe"]);
    const kept = result.lines();
    const dropped = 5000 - kept.length;
    expect(textOf(kept).length).toBeLessThanOrEqual(4096);
    expect(kept).toEqual(numbered(kept.length, dropped + 1));
    expect(result.messages).toEqual([
      expect.stringMatching(`^${dropped.toLocaleString("en")} lines of .* are missing`),
    ]);
  });
});
