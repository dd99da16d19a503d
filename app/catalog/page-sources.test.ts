import { expect, it } from "vitest";
import { parseSource } from "../../src-worker/model/source/source.ts";
import { SOURCE_DEFAULTS } from "./page-sources.ts";

it("has the same defaults as the source file", () => {
  expect({ ...SOURCE_DEFAULTS, kind: "file" }).toEqual(parseSource({}));
});
