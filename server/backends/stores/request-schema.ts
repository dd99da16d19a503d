import * as z from "zod";
import {
  MAX_TALLY_STEPS,
  MAX_TALLY_VALUES,
  type StoreRequest,
  WANTED_LIMITS,
  type Wanted,
} from "../../../src-worker/model/store-request.ts";

/** What a page may ask of a store. The engine stays within these limits. */

const text = z.string().max(WANTED_LIMITS.textLength);
const path = z.array(z.string().max(1000)).min(1).max(100);
const integer = z.int().min(0);
const ms = z.int().min(-8.64e15).max(8.64e15);

const valueTest = z.discriminatedUnion("type", [
  z.object({
    type: z.literal("one-of"),
    texts: z.array(text).max(WANTED_LIMITS.values),
    integers: z.array(integer).max(WANTED_LIMITS.values),
  }),
  z.object({ type: z.literal("part"), text: text.min(1), atStart: z.boolean(), atEnd: z.boolean() }),
  z.object({ type: z.literal("bound"), operator: z.enum([">", ">=", "<", "<="]), integer }),
]);

const leaves = [
  z.object({ type: z.literal("unknown") }),
  z.object({ type: z.literal("text"), text: text.min(1) }),
  z.object({ type: z.literal("level"), levels: z.array(text).max(20) }),
  z.object({ type: z.literal("field"), path, test: valueTest, negated: z.boolean() }),
] as const;

function wantedWithin(depth: number): z.ZodType<Wanted> {
  if (depth === 0) return z.discriminatedUnion("type", leaves);
  const term = wantedWithin(depth - 1);
  return z.discriminatedUnion("type", [
    ...leaves,
    z.object({ type: z.literal("not"), term }),
    z.object({ type: z.enum(["and", "or"]), terms: z.array(term).max(WANTED_LIMITS.leaves + 1) }),
  ]);
}

function testsIn(wanted: Wanted): number {
  if (wanted.type === "not") return testsIn(wanted.term);
  return "terms" in wanted
    ? wanted.terms.reduce((sum, term) => sum + testsIn(term), 0)
    : Number(wanted.type !== "unknown");
}

export const storeRequestSchema: z.ZodType<StoreRequest> = z.object({
  // One condition may turn into a few tests, two levels deeper.
  wanted: wantedWithin(WANTED_LIMITS.depth + 3).refine(
    (wanted) => testsIn(wanted) <= 3 * WANTED_LIMITS.leaves,
    "too large",
  ),
  most: z.int().min(1).optional(),
  tally: z
    .object({
      fromMs: ms,
      toMs: ms,
      stepMs: z.int().min(1).optional(),
      by: z.object({ path, limit: z.int().min(1).max(MAX_TALLY_VALUES) }).optional(),
    })
    .refine(({ fromMs, toMs, stepMs }) => !stepMs || (toMs - fromMs) / stepMs <= MAX_TALLY_STEPS, "too many steps")
    .optional(),
});
