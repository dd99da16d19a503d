import { expect, test } from "vitest";
import { returnUrl } from "./return-url.ts";

const BASE = "https://logs.test/tools/logs/";

test.each([
  ["/sources/shop/explore?query=a%20b&v=1#row", `${BASE}sources/shop/explore?query=a%20b&v=1#row`],
  [null, BASE],
  ["//other.test/x", `${BASE}other.test/x`],
  ["/\\other.test", `${BASE}other.test`],
  ["https://other.test/", `${BASE}https://other.test/`],
  ["/../../billing", BASE],
  ["/sign-in?next=/sign-in", BASE],
])("next=%s stays within the page", (next, expected) => {
  expect(returnUrl(next, BASE)).toBe(expected);
});
