import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { checkSource } from "../../src-worker/engine/check-source.ts";
import { SOURCE_KINDS } from "../../src-worker/model/kinds/kinds.ts";
import { shapeOf } from "../../src-worker/model/source/kind-keys.ts";
import { SOURCE_KEYS } from "../../src-worker/model/source/source.ts";
import { parseSourceFile } from "../../src-worker/pipeline/source-file.ts";

const manual = readFileSync(new URL("../../docs/sources/README.md", import.meta.url), "utf8");

it("the manual names every key of the source file", () => {
  const keys = [
    ...SOURCE_KEYS,
    ...Object.keys({ ...shapeOf(SOURCE_KINDS, "connection"), ...shapeOf(SOURCE_KINDS, "scope") }),
  ];
  expect(keys.filter((key) => !new RegExp(`\`${key}[\`:]`).test(manual))).toEqual([]);
});

it("the manual's example is a valid source", async () => {
  const { sources, warnings } = parseSourceFile(/```yaml\n(.*?)```/s.exec(manual)![1]!, "README.md");
  expect(warnings).toEqual([]);
  await expect(checkSource(sources[0]!)).resolves.toBeUndefined();
});
