import { expect, test } from "vitest";
import { Recording } from "../../server/backends/testing/recording.ts";
import { PIECE_BYTES } from "../model/feed.ts";
import { localFilesFeed } from "./local-files.ts";

function unreadable(name) {
  return Object.assign(new File(["x"], name), {
    stream: () => new ReadableStream({ pull: (controller) => controller.error(new Error("changed")) }),
  });
}

test("files come whole and in order, and two of one name stay apart", async () => {
  const long = "x".repeat(2 * PIECE_BYTES + 1);
  const result = await new Recording(
    localFilesFeed([new File([long], "app.log"), new File(["b"], "app.log"), new File([], "empty")]),
  ).done;
  expect([...result.streams.values()].map(({ key, rank, size }) => [key, rank, size])).toEqual([
    ["app.log", 0, long.length],
    ["app.log (2)", 1, 1],
    ["empty", 2, 0],
  ]);
  expect(result.lines().map((line) => line.length)).toEqual([long.length, 1]);
  expect(result.count("end")).toBe(3);
});

test("a file that cannot be read is named, and spares the others", async () => {
  await expect(new Recording(localFilesFeed([unreadable("gone.log")])).done).rejects.toThrow("cannot read gone.log");
  const result = await new Recording(localFilesFeed([unreadable("gone.log"), new File(["kept"], "b.log")])).done;
  expect([result.lines(), result.messages]).toEqual([["kept"], [expect.stringMatching("gone.log")]]);
});
