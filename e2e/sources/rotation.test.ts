import { execFile, execFileSync } from "node:child_process";
import { appendFileSync, closeSync, openSync, readFileSync, truncateSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { gunzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { eventually, numbered, Recording, sourceOf, TRUSTED } from "../../server/backends/testing/recording.ts";
import { servedFeed } from "../../server/streams/socket.ts";
import { scratchFolder } from "../../server/testing/scratch-folder.ts";
import { sleep } from "../../src-worker/model/waiting.ts";
import { mustSkipSsh, Sshd } from "../support/hosts.ts";
import { findProgram, mustSkip } from "../support/programs.ts";

const LOGROTATE = findProgram("logrotate");
const available = ["logrotate", "bzip2", "xz", "zstd"].every((name) => findProgram(name));

/** A log under the real logrotate. A rotation blocks this process, so it falls between two polls. */
function logUnderRotation(directives, more = {}, pattern = "app.log") {
  const folder = scratchFolder();
  const [path, config] = [join(folder, "app.log"), join(scratchFolder(), "rotation.conf")];
  const argumentsOf = () => {
    // A format of digits alone lets one day have several rotations.
    const lines = directives.replace("DATE", `-2026011${rotations++}`).replaceAll(", ", "\n");
    writeFileSync(config, `${path} {\nrotate 9\nmissingok\n${lines}\n}\n`, { mode: 0o644 });
    return ["--force", "--state", `${config}.state`, config];
  };
  let rotations = 0;
  const source = sourceOf({
    include: [join(folder, pattern)],
    poll_interval: "10ms",
    refresh_interval: "10ms",
    ...more,
  });
  return {
    path,
    argumentsOf,
    write: (...lines) => appendFileSync(path, lines.map((line) => `${line}\n`).join("")),
    rotate: () => execFileSync(LOGROTATE, argumentsOf(), { stdio: "pipe" }),
    follow: (resume?) => new Recording(servedFeed(source, TRUSTED), { follow: true, resume }),
  };
}

/** A line written after the others have come shows that nothing more, such as a doubled line, was on its way. */
async function expectOnly(log, tail, lines, messages = []) {
  await eventually(() => tail.lines()).toEqual(lines);
  await sleep(50);
  log.write("last");
  await eventually(() => tail.lines().at(-1)).toBe("last");
  expect([tail.lines(), tail.messages]).toEqual([[...lines, "last"], messages]);
}

/** Moves the clock, but not the files' times, on by five seconds a step. */
async function letTimePass(steps) {
  vi.useFakeTimers({ toFake: ["Date"], shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
  for (let step = 0; step < steps; step++) {
    vi.setSystemTime(Date.now() + 5000);
    await sleep(40);
  }
}

const MODES = [
  "create",
  "nocreate",
  "copytruncate",
  "renamecopy, create",
  "create, compress",
  "create, compress, delaycompress",
  "create, compress, shred, shredcycles 1",
  "copytruncate, compress",
  "copytruncate, compress, delaycompress",
  "copytruncate, compress, compresscmd bzip2, compressext .bz2",
  "copytruncate, compress, compresscmd xz, compressext .xz",
  "copytruncate, compress, compresscmd zstd, compressext .zst",
  "create, dateext, dateformat DATE",
  "copytruncate, compress, dateext, dateformat DATE",
  "create, extension .log",
  "copytruncate, compress, addextension .log",
  "create, start 0",
  "create, olddir old, createolddir",
  "copytruncate, compress, olddir old, createolddir",
];

const KINDS = mustSkipSsh() ? ["file"] : ["file", "ssh"];

describe.skipIf(mustSkip("logrotate, bzip2, xz and zstd", available)).each(KINDS)("%s under logrotate", (kind) => {
  let sshd: Sshd | undefined;
  beforeAll(async () => {
    if (kind === "ssh") sshd = await Sshd.start();
  });
  afterAll(() => sshd?.stop());
  /** Over ssh each case is slower, and these few differ in how a file is known again. */
  const some = (cases, overSsh) => cases.filter((_, index) => kind === "file" || overSsh.includes(index));
  const rotatedLog = (directives, more = {}, pattern?) =>
    logUnderRotation(directives, { kind, connection: sshd?.connection, ...more }, pattern);

  function rotateTwice(log) {
    log.write("two");
    log.rotate();
    log.write("three");
    log.rotate();
    log.write("four");
  }

  describe.each(some(MODES, [0, 5, 7, 18]))("with %s", (mode) => {
    async function started(pattern, more = {}) {
      const log = rotatedLog(mode, more, pattern);
      log.write("rotated before the tail began");
      log.rotate();
      log.write("one");
      const tail = await log.follow().caughtUp();
      await eventually(() => tail.lines(log.path)).toEqual(["one"]);
      return { log, tail };
    }

    test("two rotations between polls, then two during an outage, lose and double nothing", async () => {
      const { log, tail } = await started("app.log");
      rotateTwice(log);
      await expectOnly(log, tail, ["one", "two", "three", "four"]);
      const { cursors } = await tail.stop();
      log.write("five");
      log.rotate();
      log.write("six");
      log.rotate();
      log.write("seven");
      await expectOnly(log, log.follow(cursors), ["five", "six", "seven"]);
    });

    test("a pattern that matches the rotated files too doubles nothing", async () => {
      const { log, tail } = await started("**/app*");
      await eventually(() => tail.count("caught-up")).toBe(2);
      const earlier = tail.labels.filter((label) => label !== log.path);
      rotateTwice(log);
      await eventually(() => tail.lines(log.path)).toEqual(["one", "two", "three", "four"]);
      const { cursors } = await tail.stop();
      log.rotate();
      log.write("five");
      const later = log.follow(cursors);
      await eventually(() => later.lines()).toEqual(["five"]);
      await sleep(50);
      const strangers = [...tail.labels, ...later.labels].filter((label) => ![log.path, ...earlier].includes(label));
      expect([later.lines(), strangers, tail.messages, later.messages]).toEqual([["five"], [], [], []]);
    });
  });

  describe.each(some(["create", "create, compress", "copytruncate, compress"], [1]))("with %s", (mode) => {
    test.each(["between polls", "during an outage"])("an empty file is filled and rotated %s", async (when) => {
      const log = rotatedLog(mode);
      log.write();
      let tail = await log.follow().caughtUp();
      // File times are coarse, and a file is taken for missed only if it changed after the tail began.
      await sleep(20);
      if (when === "during an outage") await tail.stop();
      rotateTwice(log);
      if (when === "during an outage") tail = log.follow(tail.cursors);
      await expectOnly(log, tail, ["two", "three", "four"]);
    });

    test("a masked source goes on through an outage", async () => {
      const log = rotatedLog(mode, { masking: [{ text: "hre" }] });
      log.write("one");
      const tail = log.follow();
      await eventually(() => tail.lines()).toEqual(["one"]);
      const { cursors } = await tail.stop();
      rotateTwice(log);
      const later = log.follow(cursors);
      await eventually(() => [later.lines(), later.messages]).toEqual([["two", "t***e", "four"], []]);
    });

    test("what was rotated out of reach during an outage is reported, and the rest is read", async () => {
      const log = rotatedLog(`${mode}, rotate 1`);
      log.write("one");
      const { cursors } = await (await log.follow().caughtUp()).stop();
      rotateTwice(log);
      await expectOnly(
        log,
        log.follow(cursors),
        ["three", "four"],
        [expect.stringMatching("app.log .* may be missing")],
      );
    });

    test("a file that was read and forgotten is not read again from its archive", async () => {
      const log = rotatedLog(mode);
      log.write();
      const tail = await log.follow().caughtUp();
      await sleep(50);
      rotateTwice(log);
      await eventually(() => tail.lines()).toEqual(["two", "three", "four"]);
      await letTimePass(8);
      await eventually(() => tail.streams.size - tail.count("end")).toBe(1);
      const { cursors } = await tail.stop();
      log.rotate();
      log.write("five");
      await expectOnly(log, log.follow(cursors), ["five"]);
    });
  });

  test.each(["copy", "copy, compress"])("with %s the copies are left alone", async (mode) => {
    const log = rotatedLog(mode, {}, "app.log*");
    log.write();
    const tail = await log.follow().caughtUp();
    rotateTwice(log);
    await expectOnly(log, tail, ["two", "three", "four"]);
  });

  test.each(["copytruncate, rotate 0", "copytruncate, olddir ELSEWHERE"])(
    "with %s the gap is reported",
    async (mode) => {
      const log = rotatedLog(mode.replace("ELSEWHERE", scratchFolder()));
      log.write("one");
      const tail = await log.follow().caughtUp();
      log.write("two");
      log.rotate();
      log.write("three");
      await expectOnly(log, tail, ["one", "three"], [expect.stringMatching("truncated.*may be missing")]);
    },
  );

  test("with nocreate, a file that comes and goes in an outage after a long silence is read", async () => {
    const log = rotatedLog("nocreate, compress");
    log.write("one");
    const tail = await log.follow().caughtUp();
    log.rotate();
    await eventually(() => tail.messages).toEqual([expect.stringMatching("no such file")]);
    await letTimePass(15);
    const { cursors } = await tail.stop();
    rotateTwice(log);
    await expectOnly(log, log.follow(cursors), ["two", "three", "four"]);
  });

  test("a copy that ends before what was read is neither a gap nor read again", async () => {
    const log = rotatedLog("copy, compress");
    log.write("one");
    const tail = await log.follow().caughtUp();
    log.rotate();
    log.write("between the copying and the truncation");
    await eventually(() => tail.lines()).toHaveLength(2);
    truncateSync(log.path);
    log.write("two");
    await expectOnly(log, tail, ["one", "between the copying and the truncation", "two"]);
  });

  test("another program's file with a similar name is not taken for a rotated one", async () => {
    const log = rotatedLog("create");
    log.write("one");
    const tail = await log.follow().caughtUp();
    writeFileSync(log.path.replace(/\.log$/, "-2.log"), "private\n");
    rotateTwice(log);
    await expectOnly(log, tail, ["one", "two", "three", "four"]);
  });

  test.each(some(["a", "w"], [0]))(
    "a busy writer (mode %s) under copytruncate and compress loses no line on disk",
    async (flags) => {
      const log = rotatedLog("copytruncate, compress", { poll_interval: "200ms" });
      const file = openSync(log.path, flags);
      const tail = await log.follow().caughtUp();
      let count = 0;
      const writer = setInterval(() => writeSync(file, `line ${++count}\n`), 2);
      for (let round = 0; round < 3; round++) {
        await sleep(30);
        const written = count + 1;
        await eventually(() => tail.lines().at(-1)?.split(" ")[1] >= written).toBe(true);
        await sleep(100);
        await promisify(execFile)(LOGROTATE, log.argumentsOf());
      }
      clearInterval(writer);
      writeSync(file, `line ${++count}\n`);
      closeSync(file);
      // A writer that does not append leaves a hole of zeros, which the engine skips.
      const linesOf = (text) => text.match(/line \d+/g) ?? [];
      const archives = [3, 2, 1].map((number) => gunzipSync(readFileSync(`${log.path}.${number}.gz`)));
      const onDisk = linesOf([...archives, readFileSync(log.path)].join(""));
      const shown = () => linesOf(tail.lines().join());
      await eventually(() => onDisk.filter((line) => !shown().includes(line))).toEqual([]);
      expect([shown(), tail.messages]).toEqual([numbered(count).filter((line) => shown().includes(line)), []]);
    },
  );
});
