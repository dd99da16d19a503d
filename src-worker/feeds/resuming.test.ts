import { expect, test } from "vitest";
import type { Feed, FeedEvent } from "../model/feed.ts";
import { ALL_TIME } from "../model/time.ts";
import { sleep } from "../model/waiting.ts";
import { Delivered, Valve } from "./resuming.ts";

const REQUEST = { range: ALL_TIME, scope: {}, follow: true, preview: true, timeZone: "UTC" };
const stream = (key, previewOf?): FeedEvent => ({
  type: "stream",
  stream: { key, label: key, framing: "file", columns: {}, previewOf },
});
const data = (key, cursor?): FeedEvent => ({ type: "data", key, bytes: new Uint8Array(), cursor });

/** A feed that sends these events at each connection, and then waits. */
function through(valve, ...events) {
  const connections = [];
  const feed: Feed = async function* (request, signal) {
    connections.push({ request, signal });
    yield* events;
    await sleep(1e6, signal);
  };
  const stop = new AbortController();
  const iterator = valve.fitTo(feed)(REQUEST, stop.signal)[Symbol.asyncIterator]();
  const take = (count) => Promise.all(Array.from({ length: count }, async () => (await iterator.next()).value));
  return { connections, take, stop };
}

test("a shut valve closes the connection, and goes on from the cursors with old problems withdrawn", async () => {
  const valve = new Valve();
  const problem = { type: "problem", key: "b", message: "cannot be read" };
  const { connections, take, stop } = through(valve, stream("p", "a"), data("p"), stream("a"), data("a", "7"), problem);
  await take(5);
  const later = take(7);
  valve.shut();
  await sleep(0);
  expect([connections.map(({ signal }) => signal.aborted), valve.canReopen]).toEqual([[true], true]);
  valve.open();
  expect(await later).toContainEqual({ ...problem, message: null });
  expect(connections[1].request).toMatchObject({ preview: false, resume: { a: "7" } });

  valve.shut();
  const last = take(1);
  stop.abort();
  await expect(last).rejects.toThrow("aborted");
});

test("a feed without cursors cannot be reopened", async () => {
  const valve = new Valve();
  await through(valve, stream("a"), data("a")).take(2);
  expect(valve.canReopen).toBe(false);
});

test("a stream that a new connection no longer lists is not waited for", () => {
  const delivered = new Delivered();
  for (const key of ["stays", "gone"]) delivered.note(stream(key));
  Array.from(delivered.reconnected());
  delivered.note(stream("stays"));
  expect([...delivered.releaseUnlisted()]).toEqual([{ type: "caught-up", key: "gone" }]);
});
