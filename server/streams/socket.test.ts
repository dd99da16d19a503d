import { once } from "node:events";
import { appendFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { WebSocket } from "ws";
import { gatewayFeed } from "../../src-worker/feeds/gateway.ts";
import { decodeFrame, HEARTBEAT_MS, WINDOW_BYTES } from "../../src-worker/feeds/wire.ts";
import { PIECE_BYTES } from "../../src-worker/model/feed.ts";
import { eventually, NEVER, Recording, requestOf, sourceOf } from "../backends/testing/recording.ts";
import { scratchFolder } from "../testing/scratch-folder.ts";
import { startStreamGateway } from "./testing/stream-gateway.ts";

const OPEN = {
  type: "open",
  version: 1,
  from: null,
  to: null,
  scope: {},
  follow: true,
  preview: false,
  timeZone: "UTC",
};
let path: string;
let gateway: Awaited<ReturnType<typeof startStreamGateway>>;

beforeEach(async () => {
  path = join(scratchFolder(), "app.log");
  writeFileSync(path, "same\nsame\n");
  gateway = await startStreamGateway(sourceOf({ include: [path], poll_interval: "10ms" }), 2);
});
afterEach(() => vi.useRealTimers());

const follow = (request = {}) => new Recording(gateway.feed, { follow: true, ...request });
const seen = (type) => gateway.observations.filter((observation) => observation.type === type);

async function rawSocket(options = {}) {
  const socket = new WebSocket(`${gateway.url}api/v1/stream?source=logs`, options);
  const messages = [];
  socket.binaryType = "arraybuffer";
  socket.on("message", (frame) => messages.push(decodeFrame(frame)));
  const closed = once(socket, "close");
  await once(socket, "open");
  return { socket, messages, closed };
}

test("a restart of the gateway is shown, and loses and doubles nothing", async () => {
  const tail = await follow().caughtUp();
  gateway.restart();
  appendFileSync(path, "same\nnew\n");
  await eventually(() => tail.lines()).toEqual(["same", "same", "same", "new"]);
  expect(tail.events.filter(({ type }) => type === "link").map(({ down }) => down)).toEqual([expect.any(String), null]);
});

test("an empty file that is removed during an outage is not waited for", async () => {
  writeFileSync(path, "");
  const tail = await follow().caughtUp();
  rmSync(path);
  gateway.restart();
  await eventually(() => tail.count("listed")).toBe(2);
  expect([tail.count("end"), tail.messages]).toEqual([
    1,
    expect.arrayContaining([expect.stringMatching("may be missing")]),
  ]);
});

test("a page that does not read is sent one window at most, and the rest once it does", async () => {
  const size = 3 * WINDOW_BYTES;
  writeFileSync(path, Buffer.alloc(size, "x\n"));
  const sent = () => seen("sent").reduce((sum, { bytes }) => sum + bytes, 0);
  let received = 0;
  for await (const event of gateway.feed(requestOf(), NEVER)) {
    if (event.type === "data") received += event.bytes.length;
    if (event.type !== "listed") continue;
    await eventually(sent).toBeGreaterThanOrEqual(WINDOW_BYTES);
    await sleep(200);
    expect(sent()).toBeLessThan(WINDOW_BYTES + 2 * PIECE_BYTES);
  }
  expect(received).toBe(size);
});

test("each user has a limit of streams, and a closed one frees its place", async () => {
  const [first] = [await follow().caughtUp(), await follow().caughtUp()];
  await expect(follow().done).rejects.toThrow("2 log streams open");
  await first.stop();
  await eventually(() => seen("closed")).toHaveLength(1);
  expect((await follow().caughtUp()).lines()).toEqual(["same", "same"]);
});

test("a refusal, and a source that cannot be read, reach the page in words", async () => {
  await expect(new Recording(gatewayFeed(gateway.url, "other")).done).rejects.toThrow("You may not read other");
  gateway.sources.set("logs", sourceOf({ include: [`${path}.missing`] }));
  await expect(new Recording(gateway.feed).done).rejects.toThrow("no such file");
  expect(seen("upstream-error")).toHaveLength(1);
});

test("a gateway that is never reached is explained", async () => {
  gateway.proxy.allowance = () => 0;
  await expect(follow().done).rejects.toThrow("Upgrade header");
});

test("a recheck ends a stream whose right or source has changed, but not for a new name", async () => {
  const source = gateway.sources.get("logs");
  const tail = await follow().caughtUp();
  gateway.sources.set("logs", { ...source, name: "Renamed" });
  await gateway.recheck();
  appendFileSync(path, "still here\n");
  await eventually(() => tail.lines()).toContain("still here");
  gateway.sources.set("logs", sourceOf({ ...source, masking: [{ text: "same" }] }));
  await gateway.recheck();
  await expect(tail.done).rejects.toThrow("source has changed");

  const next = await follow().caughtUp();
  gateway.sources.clear();
  await gateway.recheck();
  await expect(next.done).rejects.toThrow("may not read");
});

test("a cursor is unreadable, and serves only its own stream of its own source", async () => {
  const { cursors } = await (await follow().caughtUp()).stop();
  expect(Buffer.from(cursors[path], "base64url").toString("latin1")).not.toMatch(/app\.log|offset/);
  for (const resume of [{ [path]: cursors[path].slice(4) }, { other: cursors[path] }, { [path]: '{"offset":3}' }]) {
    await expect(follow({ resume }).done).rejects.toThrow("cannot go on");
  }
  gateway.sources.set("logs", sourceOf({ include: [`${path}.other`] }));
  await expect(follow({ resume: cursors }).done).rejects.toThrow("cannot go on");
});

test.each([
  [["not JSON"], "cannot take"],
  [[{ ...OPEN, version: 2 }], "reload the page"],
  [[{ ...OPEN, from: "yesterday" }], "from: not a time"],
  [[{ ...OPEN, scope: { file: "a" } }], "scope.file"],
  [[{ ...OPEN, timeZone: "Nowhere" }], "not a time zone"],
  [[OPEN, OPEN], 'expect this "open"'],
  [[OPEN, { type: "ack", bytes: 2 ** 40 }], 'expect this "ack"'],
])("bad messages are refused by name: %j", async (sent, reason) => {
  const { socket, messages, closed } = await rawSocket();
  for (const message of sent) socket.send(typeof message === "string" ? message : JSON.stringify(message));
  expect((await closed)[0]).toBe(1008);
  expect(messages.at(-1)).toMatchObject({ type: "failed", message: expect.stringContaining(reason) });
});

test("a quiet stream gets heartbeats, and a page that answers no ping is dropped", async () => {
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  const { socket, messages, closed } = await rawSocket({ autoPong: false });
  socket.send(JSON.stringify(OPEN));
  while (messages.at(-1)?.type !== "caught-up") await once(socket, "message");
  vi.advanceTimersByTime(HEARTBEAT_MS);
  await once(socket, "message");
  expect(messages.at(-1)).toEqual({ type: "heartbeat" });
  vi.advanceTimersByTime(3 * HEARTBEAT_MS);
  await closed;
});
