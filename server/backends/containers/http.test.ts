import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { listenOnLoopback } from "../../testing/ports.ts";
import { NEVER } from "../testing/recording.ts";
import { get } from "./http.ts";

/** Gives the first request this reply, and 200 to the later ones. */
async function ask(status, retryAfter?) {
  const times = [];
  const server = createServer((_request, response) => {
    times.push(Date.now());
    response.writeHead(times.length === 1 ? status : 200, retryAfter ? { "retry-after": retryAfter } : {}).end();
  });
  const port = await listenOnLoopback(server);
  onTestFinished(() => void server.close().closeAllConnections());
  const { statusCode } = await get("the server", { host: "127.0.0.1", port }, NEVER);
  return { statusCode, times };
}

test("a busy server is asked again, no sooner than it says", async () => {
  const date = new Date(Math.ceil(Date.now() / 1000) * 1000 + 2000);
  const replies = await Promise.all([ask(429, "2"), ask(429), ask(503, date.toUTCString())]);
  expect(replies.map(({ statusCode }) => statusCode)).toEqual([200, 200, 200]);
  const [seconds, unsaid, dated] = replies.map(({ times }) => times);
  expect(seconds[1] - seconds[0]).toBeGreaterThan(1990);
  expect(unsaid[1] - unsaid[0]).toBeGreaterThan(990);
  expect(dated[1]).toBeGreaterThan(date.getTime() - 10);
});

test("a failure that names no time is not repeated, and a long wait is refused at once", async () => {
  expect((await ask(503)).statusCode).toBe(503);
  await expect(ask(429, "3600")).rejects.toThrow(/the server: it is busy.*3600 s/);
});
