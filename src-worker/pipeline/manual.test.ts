import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { createMasker } from "./masking.ts";
import { OPERATORS } from "./operators/table.ts";
import { parseSourceFile } from "./source-file.ts";

const page = (name: string) => readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), "utf8");

test.each(["pipeline", "masking", "bundles", "sources/snmp-traps"])(
  "the source files in %s.md read with no warning",
  (name) => {
    const examples = [...page(name).matchAll(/```yaml\n(.*?)```/gs)].map(([, text]) => parseSourceFile(text!, name));
    expect(examples.length).toBeGreaterThan(0);
    expect(examples.flatMap(({ warnings }) => warnings)).toEqual([]);
  },
);

test("the manual lists every operator", () => {
  expect([...OPERATORS.keys()].filter((type) => !page("pipeline").includes(`\`${type}\``))).toEqual([]);
});

test("the manual's masked lines are what masking gives", () => {
  const rows = [...page("masking").matchAll(/^\| `(.+?)` \| `(.+?)` \| `(.+?)` \|$/gm)];
  expect(rows.length).toBeGreaterThan(0);
  for (const [, text, line, masked] of rows) {
    expect(createMasker([{ text: text!, placeholder: "***" }]).maskText(line!)).toBe(masked);
  }
});
