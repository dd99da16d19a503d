import { messageOf, UserError } from "../../src-worker/model/errors.ts";
import { can } from "../../src-worker/model/kinds/kinds.ts";
import { findParts, HIDDEN_PART, mergeFault } from "../../src-worker/model/source/parts.ts";
import type { Parts, Source } from "../../src-worker/model/source/source.ts";
import { DEMO_SOURCE } from "../ask/questions.ts";
import { PAGE_SOURCES } from "../catalog/sources.ts";
import type { Gateway, KnownSource } from "../gateway/gateway.ts";
import { connect, findKnownSource, type OpenedSource } from "../gateway/known-sources.ts";
import { keyOf } from "../gateway/source-keys.ts";
import type { Caller } from "./caller.ts";
import { sourcePermissions } from "./targets.ts";

/** A right on a merged source gives none on its parts. Each is opened with the caller's own. */

/** `known` is absent for a source that the page provides. */
type FoundPart = { source: Source; known?: KnownSource };

/** The source without the slugs that the caller may not see. An editor needs them all, to save it again. */
export async function withVisibleParts<S extends Source>(gateway: Gateway, caller: Caller, source: S): Promise<S> {
  const held = sourcePermissions(gateway, caller, source.slug ?? "");
  if (!source.sources || !held.includes("read") || held.includes("edit")) return source;
  const visible = async (slug: string): Promise<string> =>
    sourcePermissions(gateway, caller, slug).includes("read") || !(await findKnownSource(gateway, slug))
      ? slug
      : HIDDEN_PART;
  return { ...source, sources: await Promise.all(source.sources.map(visible)) };
}

async function partsFor(gateway: Gateway, caller: Caller, whole: Source): Promise<Parts<FoundPart>> {
  return findParts<FoundPart>(await withVisibleParts(gateway, caller, whole), async (slug) => {
    const held = sourcePermissions(gateway, caller, slug);
    if (!held.includes("read")) return "missing";
    if (PAGE_SOURCES.includes(slug)) return { source: { ...DEMO_SOURCE, slug } };
    const known = await findKnownSource(gateway, slug);
    if (!known) return "missing";
    return held.includes("use") ? { source: await withVisibleParts(gateway, caller, known.source), known } : "denied";
  });
}

/** Of the sources that a page provides, the gateway can make only the demo, which reaches nothing. */
export function openPageSource(slug: string | undefined): OpenedSource {
  if (slug !== DEMO_SOURCE.slug) throw new UserError("Files that were dropped on a page never reach the gateway.");
  return { source: DEMO_SOURCE, reach: { trusted: false, allowedFolders: [], allowedKubeconfigs: [] } };
}

/** Adds the parts that the caller may read. Any other source is returned as it is. */
export async function withParts(gateway: Gateway, caller: Caller, opened: OpenedSource): Promise<OpenedSource> {
  const { source, reach } = opened;
  if (!can(source, "merges")) return opened;
  const { found, absent } = await partsFor(gateway, caller, source);
  const parts: OpenedSource[] = [];
  for (const { source: part, known } of found) {
    try {
      parts.push(known ? await connect(gateway, known) : openPageSource(part.slug));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      absent.push({ message: `${part.slug}: ${messageOf(error)}`, failure: true });
    }
  }
  return {
    source: { ...source, parts: { found: parts.map((part) => part.source), absent } },
    reach: { ...reach, trusted: false, ofParts: new Map(parts.map((part) => [part.source.slug ?? "", part.reach])) },
  };
}

/** The keys of the sources whose rows the caller is given through this one, or null if it is not merged. */
export async function partKeysOf(gateway: Gateway, caller: Caller, slug: string): Promise<string[] | null> {
  const { source } = (await findKnownSource(gateway, slug)) ?? {};
  if (!source || !can(source, "merges")) return null;
  return (await partsFor(gateway, caller, source)).found.map((part) => keyOf(gateway, part.source.slug ?? ""));
}

/** Refuses a circle, too many parts, and a new part that the caller cannot see. One that was there may stay. */
export async function admitParts(gateway: Gateway, caller: Caller, source: Source, previous?: Source): Promise<void> {
  if (!can(source, "merges")) return;
  const fault = mergeFault(source);
  if (fault) throw new UserError(fault);
  for (const slug of source.sources ?? []) {
    if (previous?.sources?.includes(slug) || slug === source.slug) continue;
    const exists = PAGE_SOURCES.includes(slug) || (await findKnownSource(gateway, slug));
    if (!exists || !sourcePermissions(gateway, caller, slug).includes("read"))
      throw new UserError(`sources: there is no source "${slug}".`);
  }
  await partsFor(gateway, caller, source);
}
