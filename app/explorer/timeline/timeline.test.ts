import fc from "fast-check";
import { marked, type Token } from "marked";
import { expect, test } from "vitest";
import { highlighterOf } from "./highlighter.ts";
import { timeBetween, toMarkdown } from "./markdown.ts";

test("terms are found in any case and across spans, the longer first, each with the colour of its place", () => {
  const highlight = highlighterOf(["time", "", "TimeOut (1.5s)"]);
  expect(highlight([{ text: "a timeout (1" }, { text: ".5s) in TIME", className: "pair-key" }])).toEqual([
    { text: "a " },
    { text: "timeout (1", term: 2 },
    { text: ".5s)", className: "pair-key", term: 2 },
    { text: " in ", className: "pair-key" },
    { text: "TIME", className: "pair-key", term: 0 },
  ]);
});

test("highlighting changes no text", () => {
  const text = fc.string({ unit: fc.constantFrom(..."aA.\\(İ😀") });
  fc.assert(
    fc.property(fc.array(text), fc.array(text, { maxLength: 8 }), (texts, terms) => {
      const cell = highlighterOf(terms)(texts.map((each) => ({ text: each })));
      expect(cell.map((span) => span.text).join("")).toBe(texts.join(""));
    }),
  );
});

test.each([
  [0n, "0 ms"],
  [250_000n, "0.25 ms"],
  [401_045_124n, "401.045 ms"],
  [3_004_900_000n, "3.004 s"],
  [60_000_000_000n, "1 min"],
  [90_123_500_000_000n, "1 d 1 h 2 min 3.5 s"],
])("%s nanoseconds are %s", (nanos, text) => {
  expect([timeBetween(7n, 7n + nanos), timeBetween(7n + nanos, 7n)]).toEqual([text, text]);
});

test("in Markdown, a note, a label and a line stay text, and the only links are the timeline's", () => {
  const pieces = [..."\\`*_[]()<>&~|#!-+=:. \n\ta1", "```", "~~~", "1. ", "---", "&amp;", "<img src=x>", "![a](b)"];
  const text = fc.string({ unit: fc.constantFrom(...pieces, "http://a.example", "www.a.example", "a@b.example") });
  const textOf = (tokens: Token[]) => tokens.map((token) => ("text" in token ? token.text : "")).join("");
  fc.assert(
    fc.property(text, text, (note, line) => {
      const entries = [{ time: 0n, note, link: "http://host/row", row: { labels: [note], line } }];
      const tokens = marked.lexer(toMarkdown({ title: note, timeZone: "UTC", link: "http://host/all", entries }));
      const others: string[] = [];
      marked.walkTokens(tokens, (token) => {
        const isPlain = ["heading", "paragraph", "text", "escape", "space"].includes(token.type);
        if (!isPlain) others.push(token.type === "link" ? token.href : token.type);
      });
      expect(others).toEqual(["http://host/all", "http://host/row", "code"]);
      expect(textOf(tokens.filter(({ type }) => type === "code")).trimEnd()).toBe(line.trimEnd());
      const written = tokens.flatMap((token) => (token.type === "paragraph" ? textOf(token.tokens ?? []) : []))[1];
      expect(written ?? "").toBe(note.replace(/\s+/g, " ").trim());
    }),
    { numRuns: 500 },
  );
});
