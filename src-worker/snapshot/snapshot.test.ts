import { readFileSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { exportSnapshot } from "../engine/answers/exports.ts";
import { filterOf } from "../engine/session.ts";
import { container, drive, lines, requestFor, signal, testEngine, viewOf } from "../engine/testing/open-engine.ts";

const FIELDS = "time, severity, file, line, body, attributes";
const LOGS = {
  "a.log":
    '2026-01-15T00:00:00.000000001Z \u001b[33mWARN\u001b[0m low disk 😀\n{"level":"audit","id":9007199254740993}\n',
  "b.log": "2026-01-15T00:00:00.000000001Z ERROR boom\n\tat a.B.c(B.java:1)\n2026-01-15T00:00:09Z INFO left out\n",
};

async function open(bytes: Uint8Array) {
  const { engine, load, texts } = testEngine();
  const file = new Blob([bytes]);
  const header = await engine.readSnapshotHeader(file, signal);
  const status = await load({ ...requestFor({}), source: header!.source as never, input: { type: "snapshot", file } });
  return { engine, header, status, texts };
}

async function freeze(source: object = {}) {
  const { engine, load, texts } = testEngine();
  await load(requestFor(LOGS, source));
  const pieces: Uint8Array[] = [];
  await engine.writeSnapshot(
    viewOf('not "left out"'),
    "Outage",
    "v=1",
    async (bytes) => void pieces.push(bytes),
    signal,
  );
  return { engine, texts, bytes: Buffer.concat(pieces) };
}

const withLines = (bytes: Uint8Array, edit: (lines: string[]) => string[]) =>
  gzipSync(edit(gunzipSync(bytes).toString().split("\n")).join("\n"));

it("holds the matches as they were shown, under the same refs", async () => {
  const before = await freeze({
    operators: [{ type: "json_parser", if: 'body startsWith "{"' }],
    severity_rules: { extract: [{ type: "json", path: "level" }, { type: "auto" }] },
  });
  const after = await open(before.bytes);
  expect(after.header).toMatchObject({ name: "Outage", state: "v=1", rows: 3 });
  expect(await after.engine.rows(viewOf(), FIELDS, 0, 9, signal)).toEqual(
    await before.engine.rows(viewOf('not "left out"'), FIELDS, 0, 9, signal),
  );
});

it("tells nothing of how the source is reached or what it masks", async () => {
  const { bytes } = await freeze({
    connection: { password: "hunter2" },
    include: ["/srv/*"],
    masking: [{ text: "s3cret" }],
  });
  expect(gunzipSync(bytes).toString()).not.toMatch(/hunter2|\/srv|s3cret/);
});

it("opens a version 1 file whole", async () => {
  const { texts, status } = await open(readFileSync(new URL("fixtures/version-1.logloupe", import.meta.url)));
  expect(status.problems).toEqual([]);
  expect(await texts("", FIELDS)).toEqual([
    "2026-01-15T00:00:00.000000001Z|WARN|a.log|1|2026-01-15T00:00:00.000000001Z WARN low disk 😀|{}",
    '2026-01-15T00:00:00.000000001Z|audit|a.log|2|{"level":"audit","id":9007199254740993}|{"id":9007199254740993}',
    "2026-01-15T00:00:00.000000001Z|ERROR|b.log|1|2026-01-15T00:00:00.000000001Z ERROR boom\n\tat a.B.c(B.java:1)|{}",
  ]);
});

it("refuses a newer version by name, and takes other files for what they are", async () => {
  const { engine, bytes } = await freeze();
  const newer = withLines(bytes, ([header, ...rest]) => [header!.replace('"version":1', '"version":2'), ...rest]);
  await expect(engine.readSnapshotHeader(new Blob([newer]), signal)).rejects.toThrow(/version 2.*newer release/);
  for (const other of [gzipSync("INFO a log\n".repeat(9)), "plain text", ""]) {
    expect(await engine.readSnapshotHeader(new Blob([other]), signal)).toBeNull();
  }
});

it("keeps the rows ahead of damage, and says where it is", async () => {
  const { bytes } = await freeze();
  const cut = await open(withLines(bytes, (lines) => [...lines.slice(0, 4), ""]));
  expect(cut.status).toMatchObject({ rows: 2, problems: [{ message: expect.stringContaining("2 of its 3 rows") }] });
  const garbled = await open(withLines(bytes, (lines) => lines.with(3, "[1,")));
  expect(garbled.status).toMatchObject({ rows: 1, problems: [{ message: expect.stringContaining("line 4") }] });
});

it("keeps rows that do not match, and tells which it lacks", async () => {
  const { engine, load } = testEngine();
  await load(requestFor({ "a.log": "one\ntwo\nthree\n" }));
  const [, two, three] = (await engine.rows(viewOf(), "body", 0, 9, signal)).rows.map(({ ref }) => ref);
  const pieces: Uint8Array[] = [];
  const write = async (bytes: Uint8Array) => void pieces.push(bytes);
  await engine.writeSnapshot(viewOf("three"), "Outage", JSON.stringify, write, signal, [two!, three!, "1.0.gone.1.0"]);
  const after = await open(Buffer.concat(pieces));
  expect(await after.texts()).toEqual(["two", "three"]);
  expect(after.header).toMatchObject({ rows: 2, state: JSON.stringify([two, three, null]) });
  expect(await engine.count(viewOf("three"), signal)).toBe(1);
});

it("renames a kept row whose twins were left out", async () => {
  const session = await drive(false, async function* () {
    yield container("api");
    yield lines("api", [1, "noise"], [1, "hit"], [1, "noise"], [1, "marked"]);
  });
  const marked = (await session.select(filterOf(session, viewOf("marked"))).rows("oldest", 0, 1, signal))[0]!.ref;
  const pieces: Uint8Array[] = [];
  const request = { name: "Outage", state: String, kept: [marked] };
  const write = async (bytes: Uint8Array) => void pieces.push(bytes);
  await exportSnapshot(session, filterOf(session, viewOf("hit")), request, write, signal);
  const { engine, header } = await open(Buffer.concat(pieces));
  expect(header!.state).not.toBe(marked);
  expect((await engine.detail(viewOf(), header!.state, signal))?.raw).toEqual([{ text: "marked" }]);
});
