import { mkdirSync, rmSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { BACKENDS } from "../../server/backends/backends.ts";
import {
  eventually,
  NEVER,
  numbered,
  Recording,
  sourceOf,
  TRUSTED,
  UNTRUSTED,
} from "../../server/backends/testing/recording.ts";
import { openSources } from "../../server/query/open-sources.ts";
import { servedFeed } from "../../server/streams/socket.ts";
import { scratchFolder } from "../../server/testing/scratch-folder.ts";
import { testGateway } from "../../server/testing/test-gateway.ts";
import { ask } from "../../src-worker/engine/ask.ts";
import { questionOf } from "../../src-worker/engine/session.ts";
import type { ScopeChoice } from "../../src-worker/model/feed.ts";
import { ALL_TIME, joinNanos } from "../../src-worker/model/time.ts";
import { previewSeverity } from "../../src-worker/workbench/sample.ts";
import { BOOT, mustSkipJournal, type WrittenEntry, writeJournal } from "../support/hosts.ts";
import { findProgram } from "../support/programs.ts";

describe.skipIf(mustSkipJournal())("a journal", () => {
  let directory: string;
  beforeEach(() => {
    directory = scratchFolder();
  });

  const backend = BACKENDS.journald;
  const sourceFor = (more: object = {}) => sourceOf({ kind: "journald", directory, ...more });
  const from = (unit: string, MESSAGE: string | Buffer, more: WrittenEntry["fields"] = {}): WrittenEntry => ({
    fields: { _SYSTEMD_UNIT: `${unit}.service`, PRIORITY: "6", MESSAGE, ...more },
  });
  const textsOf = (...recordings: Recording[]) =>
    recordings.flatMap((each) => each.lines().map((line) => (line.startsWith("[") ? JSON.parse(line)[0] : line)));

  async function cells(query: string, more: object = {}, scope: ScopeChoice = {}) {
    const reading = { range: ALL_TIME, scope, follow: false, timeZone: "UTC", memoryBudgetBytes: 2 ** 28 };
    const session = await openSources({ sources: [sourceFor(more)], ...reading }, TRUSTED, NEVER);
    await session.finished;
    if (session.status().error) throw new Error(session.status().error!);
    const question = questionOf(session, { query, range: ALL_TIME, clock: { nowMs: Date.now(), timeZone: "UTC" } });
    const rows = [];
    for await (const batch of (await ask(session, question, {}, NEVER)).batches) rows.push(...batch);
    return rows;
  }

  test("an entry keeps its fields and its priority, and a trace that came line by line is one row", async () => {
    await writeJournal(directory, [
      from("cart@1", "disk gone", { PRIORITY: "2", SYSLOG_IDENTIFIER: "java", _PID: "7", TAG: ["a", "b"] }),
      from("cart@1", "ERROR could not pay"),
      from("pay", Buffer.from("\x1b[32mgreen\x1b[0m é\nsecond line")),
      from("cart@1", "java.lang.IllegalStateException: no card"),
      from("cart@1", "\tat shop.Cart.pay(Cart.java:12)"),
      from("pay", "ERROR is only a word here", { PRIORITY: "7" }),
      { fields: { MESSAGE: "oom", _TRANSPORT: "kernel", SYSLOG_IDENTIFIER: "kernel", PRIORITY: "4" } },
      { fields: { MESSAGE: "x".repeat(100_000), _COMM: "cron" } },
    ]);
    expect(await cells("| fields unit, service, severity, body|chars(50)")).toEqual([
      ["cart@1.service", "cart", "CRITICAL", "disk gone"],
      ["cart@1.service", "cart", "ERROR", expect.stringMatching(/^ERROR could not pay\njava.lang/)],
      ["pay.service", "pay", "INFO", "green é\nsecond line"],
      ["pay.service", "pay", "DEBUG", "ERROR is only a word here"],
      ["kernel", "kernel", "WARN", "oom"],
      ["", "cron", "UNKNOWN", "x".repeat(50)],
    ]);
    const { lines, levels } = await backend.sample(sourceFor(), 10, TRUSTED, NEVER);
    const previewed = await previewSeverity(sourceFor(), lines, levels);
    expect(previewed.map(({ level }) => level)).toEqual((await cells("| fields severity")).flat());
    expect(await cells("priority <= 3 | fields host, boot, identifier, _PID, pid, TAG")).toEqual([
      ["web-1", BOOT, "java", "7", 7, ["a", "b"]],
    ]);
    expect(await cells("service = cron | fields body|len")).toEqual([[100_000]]);
    const severity_rules = {
      extract: [{ type: "regex", pattern: "^ERROR" }],
      remap: [{ pattern: "CRITICAL", value: "FATAL" }],
    };
    expect((await cells("| fields severity | head 6", { severity_rules })).flat().slice(0, 4)).toEqual([
      "FATAL",
      "ERROR",
      "INFO",
      "ERROR",
    ]);
  });

  test("units bound a source, and a viewer narrows it by unit, priority and boot", async () => {
    const later = { _BOOT_ID: "b".repeat(32) };
    await writeJournal(directory, [
      from("web-1", "a"),
      from("db", "hidden"),
      from("db", "forged", { UNIT: "web-1.service", _PID: "9" }),
      { fields: { MESSAGE: "b", UNIT: "web-2.service", _PID: "1", _SYSTEMD_UNIT: "init.scope", PRIORITY: "3" } },
    ]);
    await writeJournal(directory, [from("web-1", "c", { ...later, PRIORITY: "3" }), from("db", "hidden", later)]);
    const bodies = async (scope: ScopeChoice, units = ["web-*"]) =>
      (await cells("| fields body", { units }, scope)).join("");
    expect(await bodies({})).toBe("abc");
    expect(await bodies({}, ["web-1"])).toBe("ac");
    expect(await bodies({}, ["none-*", "--help", "+"])).toBe("");
    expect(await bodies({ unit: ["db", "web-2"] })).toBe("b");
    expect(await bodies({ unit: ["*"], priority: ["err"] })).toBe("bc");
    expect(await bodies({ boot: ["-1"] })).toBe("ab");
    expect(await bodies({ boot: [later._BOOT_ID], priority: ["3,6"] })).toBe("c");
    await expect(bodies({ boot: ["-5"] })).rejects.toThrow('no boot "-5"');
    await expect(bodies({ priority: ["loud"] })).rejects.toThrow('"loud" is no priority');

    const source = sourceFor({ units: ["web-*", "typo"] });
    const list = async (what: string) =>
      (await backend.browse(source, { what, scope: {} }, TRUSTED, NEVER)).items.map(({ value }) => value);
    expect(await list("units")).toEqual(["web-1.service", "web-2.service"]);
    expect(await list("boots")).toEqual(["bbbbbbbb", "aaaaaaaa"]);
    expect(await bodies({ boot: ["aaaaaaaa"] })).toBe("ab");
    expect(await backend.test(source, TRUSTED, NEVER)).toEqual({
      ok: true,
      message: `Found 2 units and 2 boots in ${directory}`,
      hint: "No entry is from typo.service yet",
    });
    expect((await backend.sample(source, 10, TRUSTED, NEVER)).lines).toEqual(["a", "b", "c"]);
  });

  test("the newest come ahead, and a cursor within one microsecond loses and repeats nothing", async () => {
    const time = joinNanos(Date.now());
    await writeJournal(
      directory,
      numbered(6000).map((text) => ({ ...from("web", text), time })),
    );
    const feed = servedFeed(sourceFor(), TRUSTED);
    const { events } = await new Recording(feed, { preview: true }).done;
    const [preview, piece] = events.filter((event) => event.type === "data");
    expect(
      Buffer.from(preview!.bytes)
        .toString()
        .match(/line \d+/g),
    ).toEqual(numbered(1000, 5001));
    const first = await new Recording(async function* () {
      yield* events.slice(0, events.indexOf(piece!) + 1);
    }).done;
    const rest = await new Recording(feed, { resume: first.cursors }).done;
    expect(textsOf(rest).length).toBeGreaterThan(0);
    expect([textsOf(first, rest), rest.messages]).toEqual([numbered(6000), []]);
  });

  test.each([[[]], [[{ text: "secret" }]]])(
    "a live tail follows new units, files and boots, and goes on after a pause (masking %j)",
    async (masking) => {
      await writeJournal(directory, [from("web-1", "one")]);
      const feed = servedFeed(sourceFor({ units: ["web-*"], masking }), TRUSTED);
      const tail = await new Recording(feed, { follow: true }).caughtUp();
      await writeJournal(directory, [from("db", "hidden"), from("web-2", "two")]);
      await eventually(() => textsOf(tail)).toEqual(["one", "two"]);
      await writeJournal(directory, [from("web-2", "three", { _BOOT_ID: "b".repeat(32) })], "next");
      await eventually(() => textsOf(tail)).toEqual(["one", "two", "three"]);
      const { cursors } = await tail.stop();
      await writeJournal(directory, [from("web-1", "four", { _BOOT_ID: "b".repeat(32) })], "next");
      const later = await new Recording(feed, { follow: true, resume: cursors }).caughtUp();
      await eventually(() => [textsOf(later), later.messages]).toEqual([["four"], []]);
    },
  );

  test("entries that were vacuumed during a pause are reported", async () => {
    await writeJournal(directory, [from("web", "one")], "old");
    const feed = servedFeed(sourceFor({ units: ["web"] }), TRUSTED);
    const { cursors } = await (await new Recording(feed, { follow: true }).caughtUp()).stop();
    await writeJournal(directory, [from("web", "two")]);
    rmSync(join(directory, "old.journal"));
    const later = await new Recording(feed, { follow: true, resume: cursors }).caughtUp();
    expect([textsOf(later), later.messages]).toEqual([["two"], [expect.stringMatching("may be missing")]]);
  });

  test("a damaged file and an entry that is too large are reported, and the rest is read", async () => {
    await writeJournal(directory, [from("web", "lost")], "damaged");
    truncateSync(join(directory, "damaged.journal"), 5000);
    await writeJournal(directory, [from("web", "one"), from("web", "x".repeat(9 * 2 ** 20)), from("web", "two")]);
    const read = await new Recording(backend.feed(sourceFor(), TRUSTED)).done;
    expect(textsOf(read)).toEqual(["one", "two"]);
    expect(read.messages).toEqual([expect.stringMatching("8 MB"), expect.stringMatching("damaged.journal")]);
  });

  test("the system's journal needs the operator's word, and journalctl", async () => {
    await writeJournal(directory, [from("web", "one")]);
    // The only journalctl within reach takes this folder for the system's.
    const [bin, real] = [scratchFolder(), findProgram("journalctl")];
    vi.stubEnv("PATH", bin);
    onTestFinished(() => void vi.unstubAllEnvs());
    const tryOut = async (allowsJournal: boolean) =>
      (await backend.test(sourceOf({ kind: "journald" }), { ...UNTRUSTED, allowsJournal }, NEVER)).message;
    expect(await tryOut(true)).toMatch("Cannot run journalctl");
    writeFileSync(join(bin, "journalctl"), `#!/bin/sh\nexec ${real} --directory=${directory} "$@"\n`, { mode: 0o755 });
    expect(await tryOut(true)).toBe("Found 1 unit and 1 boot in the system's journal");
    expect(await tryOut(false)).toMatch("has not allowed the system's journal");
  });

  test("a draft of a declared source cannot take its trust to another folder", async () => {
    const other = scratchFolder();
    for (const folder of [directory, other]) await writeJournal(folder, [from("web", "one")]);
    const source = { slug: "units", kind: "journald", directory };
    const file = join(scratchFolder({ "units.json": JSON.stringify(source) }), "units.json");
    const { visitor } = await testGateway({ source: [file] });
    const tryOut = (draft: object) => visitor.ok("POST", "drafts/test", { source: draft, editing: "units" });
    expect((await tryOut(source)).ok).toBe(true);
    expect((await tryOut({ ...source, directory: other })).message).toMatch("allowed no folder");
  });

  test("a source that the operator did not write reads only what is allowed, wherever links lead", async () => {
    const [open, closed, linked] = ["open/real", "closed", "open/linked"].map((name) => join(directory, name));
    for (const folder of [open!, closed!]) await writeJournal(folder, [from("web", "one")]);
    mkdirSync(linked!);
    symlinkSync(join(closed!, "test.journal"), join(linked!, "test.journal"));
    const reach = { ...UNTRUSTED, allowedFolders: [join(directory, "open")] };
    const tryOut = async (folder?: string) =>
      (await backend.test(sourceFor({ directory: folder }), reach, NEVER)).message;
    expect(await tryOut(open)).toMatch("Found 1 unit");
    expect(await tryOut(closed)).toMatch("outside the allowed folders");
    expect(await tryOut(linked)).toMatch("outside the allowed folders");
    expect(await tryOut(join(directory, "open"))).toMatch("No journal files were found");
    expect(await tryOut(join(directory, "open/none"))).toMatch("no such folder");
  });
});
