import { expect, test } from "vitest";
import * as z from "zod";
import { describeIssues } from "./issues.ts";

const step = z.discriminatedUnion("type", [z.object({ type: z.literal("a") }), z.object({ type: z.literal("b") })]);
const schema = z
  .strictObject({
    name: z.string().min(1).max(3),
    days: z.int().positive().max(365),
    scope: z.enum(["personal", "shared"]),
    email: z.email("give an address"),
    next: z.string().startsWith("/"),
    connection: z.union([z.string(), z.strictObject({ url: z.string() })]),
    rules: z.object({ steps: z.array(step) }),
    tags: z.array(z.string()),
  })
  .partial();

test.each([
  [{ name: "long" }, "name: may have at most 3 characters"],
  [{ name: "", days: 0 }, "name: cannot be empty; days: must be more than 0"],
  [{ days: 366 }, "days: must be at most 365"],
  [{ days: 1.5 }, "days: must be a whole number"],
  [{ scope: "all" }, "scope: must be one of personal, shared"],
  [{ email: "x" }, "email: give an address"],
  [{ next: "x" }, "next: must start with /"],
  [{ nmae: "x" }, "unknown setting nmae"],
  [{ connection: 1 }, "connection: must be text or a map of keys and values"],
  [{ connection: {} }, "connection.url: this setting is required"],
  [
    { rules: { steps: [{ type: "a" }, { type: "b" }, { type: "c" }] } },
    "rules.steps, item 3, type: must be one of a, b",
  ],
  [{ tags: Array(1000).fill(1) }, /^(tags, item \d: must be text; ){5}and 995 more$/],
])("fault %# is put plainly", (input, words) => {
  expect(describeIssues(schema.safeParse(input).error!)).toEqual(
    typeof words === "string" ? words : expect.stringMatching(words),
  );
});
