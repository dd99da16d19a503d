import { buffer } from "node:stream/consumers";
import type * as z from "zod";
import { UserError } from "../../src-worker/model/errors.ts";
import { describeIssues } from "../../src-worker/model/issues.ts";
import { Refusal } from "../refusal.ts";
import type { Settings } from "../settings/complete.ts";
import { flagOf } from "../settings/table.ts";

/** The body's bytes, counted as they come, since a declared length may be absent. */
export async function* limitedBody(
  request: Request,
  settings: Settings,
  limit: "maxRequestMb" | "maxSnapshotMb",
): AsyncGenerator<Uint8Array> {
  const check = (bytes: number): void => {
    if (bytes <= settings[limit] * 2 ** 20) return;
    throw new Refusal(413, `That is more than the ${settings[limit]} MB that this gateway takes (${flagOf(limit)}).`);
  };
  check(Number(request.headers.get("content-length")));
  let bytes = 0;
  // Cancelling the stream would close the connection before the refusal is sent.
  for await (const piece of request.body?.values({ preventCancel: true }) ?? []) {
    bytes += piece.length;
    check(bytes);
    yield piece;
  }
}

export function checked<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  if (!result.success) throw new UserError(describeIssues(result.error));
  return result.data;
}

export async function readJson(request: Request, settings: Settings): Promise<unknown> {
  const bytes = await buffer(limitedBody(request, settings, "maxRequestMb"));
  try {
    return JSON.parse(bytes.toString());
  } catch (error) {
    // The parser's own message quotes the text, which may be a secret.
    const position = /position (\d+)/.exec(String(error))?.[1];
    throw new UserError(`The request's body is not JSON${position ? ` (at character ${Number(position) + 1})` : ""}.`);
  }
}
