import { expect, test } from "vitest";
import { parseLogfmt } from "./logfmt.ts";

test.each([
  ['level=info msg="two words" n=1', { level: "info", msg: "two words", n: "1" }],
  ["12:00:01 INFO request done http.status=200 url=/a?b=1&c=2", { "http.status": "200", url: "/a?b=1&c=2" }],
  [String.raw`msg="say \"a=1\"\n" path="C:\dir\\x"`, { msg: 'say "a=1"\n', path: "C:\\dir\\x" }],
  ['msg="inner a=1" b= c=1 c=2', { msg: "inner a=1", b: "", c: "2" }],
  ["user=admin, tags=a,b, größe=3,", { user: "admin", tags: "a,b", größe: "3," }],
  ['msg="cut short n=1', { msg: '"cut', n: "1" }],
  ["span{a=1 b=/x}: (n=1, c=2) d=f(x) e=[]", { b: "/x", c: "2", d: "f(x)", e: "[]" }],
  ["mood=:) a=1]", { mood: ":)", a: "1]" }],
  ["fetch failed for /a?b=1&c=2 404", undefined],
  ["see https://example.com/x=1 or --flag=2, as 1 = 1", undefined],
  ["", undefined],
])("%s", (line, pairs) => {
  expect(parseLogfmt(line)).toEqual(pairs);
});

test("__proto__ is a key like any other", () => {
  expect(Object.entries(parseLogfmt("__proto__=x")!)).toEqual([["__proto__", "x"]]);
});
