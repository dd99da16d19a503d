import fc from "fast-check";
import { expect, test } from "vitest";
import { LineWriter } from "../containers/line-writer.ts";
import { LogPosition } from "../containers/position.ts";
import { framedDecoder, terminalDecoder } from "./decoders.ts";

const time = (second) => `2026-01-15T00:00:${String(second).padStart(2, "0")}.000000000Z `;

function frame(stream, second, text) {
  const payload = Buffer.concat([Buffer.from(time(second)), Buffer.from(text)]);
  const header = Buffer.of(stream, 0, 0, 0, 0, 0, 0, 0);
  header.writeUInt32BE(payload.length, 4);
  return Buffer.concat([header, payload]);
}

function decode(create, reply, cuts = []) {
  const writer = new LineWriter(new LogPosition(), undefined);
  const decoder = create(writer);
  const edges = [0, ...cuts.toSorted((a, b) => a - b), reply.length];
  for (let index = 1; index < edges.length; index++) {
    const piece = Buffer.from(reply.subarray(edges[index - 1], edges[index]));
    decoder.push(piece);
    // A reader may use its memory again.
    piece.fill(0);
  }
  decoder.flush();
  return writer.take().toString();
}

function expectWhereverCut(create, reply, lines) {
  const cuts = fc.array(fc.oneof(fc.nat(200), fc.nat(reply.length)));
  fc.assert(fc.property(cuts, (at) => decode(create, reply, at) === `${lines.join("\n")}\n`));
}

test("pieces join within their own stream, as bytes, and keep the first time", () => {
  const long = Buffer.from(`${"a".repeat(16_383)}é${"b".repeat(20_000)}\n`);
  const reply = Buffer.concat([
    frame(1, 1, long.subarray(0, 16_384)),
    frame(2, 2, "between\n"),
    frame(1, 3, long.subarray(16_384, 32_768)),
    frame(1, 4, long.subarray(32_768)),
    frame(1, 5, "end of a run"),
    frame(1, 6, "c".repeat(16_384)),
  ]);
  expectWhereverCut(framedDecoder, reply, [
    `${time(2)}stderr F between`,
    `${time(1)}stdout F ${long.toString().trimEnd()}`,
    `${time(5)}stdout F end of a run`,
    `${time(6)}stdout F ${"c".repeat(16_384)}`,
  ]);
});

test("a length byte that is a line feed or a carriage return ends no line", () => {
  const texts = [256 + 10, 256 + 13, 10 * 256].map((length) => "x".repeat(length - time(1).length - 1));
  const reply = Buffer.concat(texts.map((text) => frame(1, 1, `${text}\n`)));
  expectWhereverCut(
    framedDecoder,
    reply,
    texts.map((text) => `${time(1)}stdout F ${text}`),
  );
});

test("a terminal's lines lose the engine's inner times, and keep the program's own", () => {
  const own = `at ${time(0)}until 2999-01-15T00:00:00.000000000Z done`;
  const reply = `${time(1)}${own}\r\n${time(2)}${"x".repeat(16_384)}${time(2)}rest\r\n${time(3)}bye${time(4)}hello`;
  expectWhereverCut((writer) => terminalDecoder(writer, true), Buffer.from(reply), [
    `${time(1)}stdout F ${own}`,
    `${time(2)}stdout F ${"x".repeat(16_384)}rest`,
    `${time(3)}stdout F bye`,
    `${time(4)}stdout F hello`,
  ]);
});

test("the engine's own error, and a reply that is not framed, are reported", () => {
  expect(() => decode(framedDecoder, frame(3, 1, "Error grabbing logs"))).toThrow("Error grabbing logs");
  expect(() => decode(framedDecoder, Buffer.from("<html>not an engine"))).toThrow("broken frame");
});
