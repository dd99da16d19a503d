import fc from "fast-check";
import { expect, it } from "vitest";
import { slugSchema } from "../../src-worker/model/source/source.ts";
import { slugify, unusedSlug } from "./slug.ts";

it("makes a readable slug", () => {
  expect(slugify("  Café (EU-west)!", "source")).toBe("cafe-eu-west");
  expect(slugify("ログ", "source")).toBe("source");
  expect(unusedSlug("shop", ["shop", "shop-2"])).toBe("shop-3");
});

it("makes a valid slug of any name", () => {
  const names = fc.oneof(fc.string({ unit: "binary" }), fc.string({ minLength: 60, maxLength: 200 }));
  fc.assert(fc.property(names, (name) => slugSchema.safeParse(slugify(name, "source")).success));
});
