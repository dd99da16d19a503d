import type * as z from "zod";
import { UserError } from "../../../src-worker/model/errors.ts";
import { parseJson } from "../../../src-worker/model/json.ts";

export const CANNOT_RESUME = "The stream cannot go on from where it was. Reload to read it again";

/** Cursors are JSON, with any number beyond 2^53 written as text. */
export function parseCursor<T>(schema: z.ZodType<T>, cursor: string): T {
  const result = schema.safeParse(parseJson(cursor));
  if (!result.success) throw new UserError(CANNOT_RESUME);
  return result.data;
}
