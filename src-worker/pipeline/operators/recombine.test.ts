import { expect, test } from "vitest";
import { batchOf } from "../../model/entries.ts";
import { JSON_BODY, openStream, run } from "../testing/run.ts";

const recombine = { type: "recombine", combine_field: "body", combine_with: "" };
const first = { ...recombine, is_first_entry: 'body == "A"' };

test.each([
  [first, "xyAbcAA", "xy Abc A A"],
  [{ ...recombine, is_last_entry: 'body == ";"' }, "ab;;c", "ab; ; c"],
  [{ ...first, max_batch_size: 2 }, "Abcde", "Ab cd e"],
  [{ ...first, max_unmatched_batch_size: 1 }, "xyAbc", "x y Abc"],
  [{ ...first, max_log_size: "3b" }, "Abcd", "Abc d"],
])("%j joins %s as %s", (operator, lines, groups) => {
  expect(run([operator], [...lines]).map(({ body }) => body)).toEqual(groups.split(" "));
});

test("joins by source, keeps the chosen entry's fields, and keeps every raw line", () => {
  const operator = {
    type: "recombine",
    combine_field: "m",
    is_last_entry: "end == true",
    source_identifier: "s",
    overwrite_with: "newest",
  };
  const lines = ['{"s":1,"m":"a"}', '{"s":2,"m":"x"}', '{"s":1,"m":"b","end":true}'];
  const stream = openStream([JSON_BODY, operator]);
  stream.push(batchOf(lines.map((text, line) => ({ text, time: null, line }))));
  expect(stream.results()).toEqual([{ body: { s: 1, m: "a\nb", end: true } }]);
  expect(stream.entries[0]).toMatchObject({ line: 0, extras: { raw: `${lines[0]}\n${lines[2]}` } });
  stream.flush();
  expect(stream.results()[1]).toEqual({ body: { s: 2, m: "x" } });
});

test("needs exactly one of its two tests", () => {
  expect(() => run([recombine], [])).toThrow("exactly one of is_first_entry and is_last_entry");
});
