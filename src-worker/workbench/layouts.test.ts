import { expect, test } from "vitest";
import { layoutFromSample } from "../model/layout.ts";
import { countLayouts, matchLayout } from "./layouts.ts";

const ACCESS = '192.0.2.1 - - [15/Jan/2026:09:30:00 +0000] "GET /cart HTTP/1.1" 200 512 "-" "curl/8.5"';
const till = (clerk: string) => `till ~ ${clerk} ~ 17 ~ opened the drawer`;

test("layouts are counted by name, a source's own among them, with the unrecognised apart", () => {
  const lines = [ACCESS, till("ann"), till("bo")];
  expect(countLayouts([], lines)).toMatchObject([
    { name: null, count: 2, example: till("ann") },
    { name: expect.any(String), count: 1, fields: expect.arrayContaining(["status", "path"]) },
  ]);
  const own = { name: "Till", pattern: "till ~ <clerk> ~ <_> ~ <msg>" };
  expect(countLayouts([own], lines)[0]).toMatchObject({ name: "Till", count: 2 });
});

test("a pattern made from selections finds the same stretches again, counted as a page counts them", () => {
  const sample = till("zoë😀");
  const clerk = { name: "clerk", from: 7, to: 12 };
  const msg = { name: "msg", from: sample.indexOf("opened"), to: sample.length };
  expect(matchLayout(layoutFromSample(sample, [clerk, msg]), [sample, ACCESS])).toEqual([[clerk, msg], null]);
});
