import { UserError } from "../../src-worker/model/errors.ts";
import { openPageSource, withParts } from "../access/parts.ts";
import { openSlug, openSource } from "../access/targets.ts";
import { identify, mustSignIn } from "../api/identify.ts";
import type { Call } from "../api/route.ts";
import { PAGE_SOURCES } from "../catalog/sources.ts";
import { record } from "../gateway/change.ts";
import { connect, type OpenedSource } from "../gateway/known-sources.ts";
import type { Asker } from "./pool.ts";
import type { Asked, Manner } from "./questions.ts";

export type Visit = Pick<Call<"signed-in">, "gateway" | "caller" | "author" | "request">;

const MAX_AUDITED_LENGTH = 2000;

export async function openForQuestion(
  { gateway, caller }: Pick<Visit, "gateway" | "caller">,
  slug: string,
): Promise<OpenedSource> {
  if (!PAGE_SOURCES.includes(slug)) {
    return withParts(gateway, caller, await connect(gateway, await openSource(gateway, caller, slug, "use")));
  }
  await openSlug(gateway, caller, slug, "use");
  return openPageSource(slug);
}

/** Changes when the caller would be given other text: by other masking, or of other parts. */
export function maskingOf({ source }: OpenedSource): string {
  return JSON.stringify([source, ...(source.parts?.found ?? [])].map(({ slug, masking }) => [slug, masking]));
}

export function homeOf({ gateway: { settings }, request }: Visit): string {
  return new URL(settings.basePath, settings.publicUrl ?? request.url).href;
}

/** Puts a question to one of the gateway's sources, with the caller's rights for as long as it takes. */
export async function askAtGateway(
  visit: Visit,
  slug: string,
  asked: Asked,
  manner: Manner,
  write?: Asker["write"],
): Promise<string> {
  const { gateway, caller, author, request } = visit;
  const ended = new AbortController();
  const hangUp = (): void => ended.abort(request.signal.reason);
  const opening = openForQuestion(visit, slug);
  async function recheck(): Promise<void> {
    const present = await identify(gateway, request.headers);
    if (!present) throw mustSignIn();
    if (maskingOf(await openForQuestion({ gateway, caller: present }, slug)) !== maskingOf(await opening)) {
      throw new UserError("The source's masking has changed. Ask again.");
    }
  }
  const onChange = (): void => void recheck().catch((error: unknown) => ended.abort(error));
  request.signal.addEventListener("abort", hangUp);
  gateway.events.addEventListener("change", onChange);
  try {
    const { source, reach } = await opening;
    request.signal.throwIfAborted();
    const given = Object.entries(asked.request).filter(([, value]) => value !== "");
    const detail = given.map(([key, value]) => `${key}: ${typeof value === "string" ? value : JSON.stringify(value)}`);
    const action = asked.name === "ask" ? "ask" : `ask.${asked.name}`;
    await record(gateway, author, { action, target: slug, detail: detail.join("; ").slice(0, MAX_AUDITED_LENGTH) });
    const asker = { user: caller.username, reach, signal: ended.signal, write };
    return await gateway.questions.answer({ asked, manner, source, home: homeOf(visit) }, asker);
  } finally {
    request.signal.removeEventListener("abort", hangUp);
    gateway.events.removeEventListener("change", onChange);
  }
}
