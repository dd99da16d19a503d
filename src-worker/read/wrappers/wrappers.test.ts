import { describe, expect, test } from "vitest";
import { read, textsOf } from "../../testing/read.ts";
import { WRAPPERS } from "../reader.ts";

const TIME = "2026-01-15T09:30:00.000000001Z";

describe.each(WRAPPERS)("$name", (wrapper) => {
  test("is unwrapped", () => {
    expect(read(wrapper.sample).rows[0]).toMatchObject({ text: "hello", time: TIME, line: 1 });
  });

  test("stays as written for a source with operators", () => {
    const texts = textsOf(wrapper.sample, { source: { operators: [{ type: "noop" }] } });
    expect(texts).toHaveLength(wrapper.sample.split("\n").length);
    expect(texts[0]).not.toBe("hello");
  });
});

describe("CRI", () => {
  test("pieces join by stream, as bytes, and keep the first time", () => {
    const input = `${TIME} stdout P caf\xc3\n2026-01-15T09:30:01Z stderr F other\n2026-01-15T09:30:02Z stdout F \xa9\n`;
    expect(read(Buffer.from(input, "latin1")).rows).toMatchObject([
      { text: "café", time: TIME, columns: { stream: "stdout" } },
      { text: "other", columns: { stream: "stderr" } },
    ]);
  });

  test("an empty line is no row, a last piece is one, and a line in another form is kept", () => {
    expect(read(`${TIME} stdout F\n${TIME} stdout F \nstray\n${TIME} stdout P bye`).rows).toMatchObject([
      { text: "stray", time: TIME },
      { text: "bye" },
    ]);
  });

  test("the wrapper's time overrides the line's", () => {
    expect(read(`${TIME} stdout F 2020-01-01 00:00:00 INFO a`, { framing: "container" }).rows[0]!.time).toBe(TIME);
  });
});

describe("json-file", () => {
  const line = (log: string, more = {}) => `${JSON.stringify({ log, stream: "stderr", time: TIME, ...more })}\n`;

  test("escapes are decoded, pieces joined and labels kept", () => {
    const input =
      line('\x1b[31mERROR\x1b[0m "é"\r\n', { attrs: { tier: "web" } }) + line("x".repeat(16_384)) + line("y\n");
    expect(read(input).rows).toMatchObject([
      { text: 'ERROR "é"', level: "ERROR", columns: { stream: "stderr" }, extras: { attributes: { tier: "web" } } },
      { text: `${"x".repeat(16_384)}y` },
    ]);
  });

  test("a shipper's lines, which keep no line break, are not taken for pieces", () => {
    expect(textsOf(line("one") + line("two"))).toEqual(["one", "two"]);
  });

  test("a line with other keys, or one cut short, stays whole", () => {
    const odd = [line("b\n", { pod: "web" }), line("c\n").slice(0, 40)];
    expect(textsOf(line("a\n") + odd.join(""))).toEqual(["a", ...odd.map((text) => text.trim())]);
  });
});

describe("prefixed lines", () => {
  test("Compose's containers are sub-streams, among its own messages", () => {
    const input =
      "Attaching to db, web_1\nweb_1  | ERROR boom\ndb     | ready\nweb_1  | \tat a.B.c(B.java:1)\ndb     |\n";
    expect(read(input).rows.map(({ text, columns }) => [columns?.container_name, text])).toEqual([
      [undefined, "Attaching to db, web_1"],
      ["web_1", "ERROR boom\n\tat a.B.c(B.java:1)"],
      ["db", "ready"],
    ]);
  });

  test("kubectl's pod and container are columns, with or without times", () => {
    expect(read('[pod/web-7/app] {"level":"warn","ts":1768469400}').rows).toMatchObject([
      { level: "WARN", time: "2026-01-15T09:30:00.000000000Z", columns: { pod: "web-7", container: "app" } },
    ]);
  });

  test.each(["INFO    | started\nERROR   | stopped", "main | started\nmain | stopped", `${TIME} a logger's own time`])(
    "%j is not a wrapper",
    (input) => {
      expect(textsOf(input)).toEqual(input.split("\n"));
    },
  );
});
