import { EVENTS_KEY } from "../container-events.ts";
import { countOf } from "../count-of.ts";
import { UserError } from "../errors.ts";
import type { ScopeChoice } from "../feed.ts";
import { can, descriptorOf } from "../kinds/kinds.ts";
import { PART_COLUMN } from "../kinds/merged.ts";
import type { ConnectedSource, Parts, Source } from "./source.ts";

/** A merged source holds only slugs. Whoever opens it looks each one up, with their own rights. */

/** Each part of an open tab takes one of its user's streams at the gateway. */
export const MAX_PARTS = 16;

/** What a user who may not edit a merged source gets in place of the slug of a part that they may not see. */
export const HIDDEN_PART = "hidden from you";

/** A merge that is picked on the spot is saved nowhere: its slug is those of its parts, joined by this. */
const JOIN = "+";

export function pickedSlug(slugs: readonly string[]): string {
  return [...new Set(slugs.flatMap((slug) => slug.split(JOIN)))].sort().join(JOIN);
}

/** The parts of a picked merge, or undefined for any other slug. */
export function pickedParts(slug: string): string[] | undefined {
  return slug.includes(JOIN) ? [...new Set(slug.split(JOIN).filter(Boolean))] : undefined;
}

/** The keys that a picked merge would have, were it saved. */
export function pickedSource(slug: string) {
  const sources = pickedParts(slug);
  return sources && ({ slug, name: sources.join(" + "), kind: "merged", sources } as const);
}

/** `denied` is a source that the user may see but not read. One that they may not see is `missing`. */
export type PartFinder<Part> = (slug: string) => Promise<Part | "missing" | "denied">;

const tooMany = (count: string): string => `A merged source has ${MAX_PARTS} parts at most, and this one has ${count}`;

/** Follows merged parts down to the sources that have rows, each of which counts once. */
export async function findParts<Part extends { source: Source }>(
  whole: Source,
  find: PartFinder<Part>,
): Promise<Parts<Part>> {
  const parts: Parts<Part> = { found: [], absent: [] };
  const seen = new Set<string>();
  let hidden = 0;

  async function descend(slugs: readonly string[], path: readonly string[]): Promise<void> {
    if (slugs.length > MAX_PARTS) throw new UserError(tooMany(String(slugs.length)));
    hidden += slugs.filter((slug) => slug === HIDDEN_PART).length;
    const named = slugs.filter((slug) => slug !== HIDDEN_PART);
    const looped = named.find((slug) => path.includes(slug));
    if (looped !== undefined) {
      const circle = [...path.slice(path.indexOf(looped)), looped];
      throw new UserError(`A merged source cannot be a part of itself: ${circle.join(" → ")}`);
    }
    const answers = await Promise.all(named.map((slug) => (seen.has(slug) ? undefined : find(slug))));
    for (const [index, part] of answers.entries()) {
      const slug = named[index]!;
      if (part === undefined || seen.has(slug)) continue;
      seen.add(slug);
      if (part === "missing") {
        const message = `There is no source "${slug}". It was deleted, or you may not see it`;
        parts.absent.push({ message, failure: true });
      } else if (part === "denied") {
        parts.absent.push({ message: `${slug} is left out, since you may not read its logs`, failure: false });
      } else if (can(part.source, "merges")) await descend(part.source.sources ?? [], [...path, slug]);
      else if (parts.found.push(part) > MAX_PARTS) throw new UserError(tooMany("more, with those of its merged parts"));
    }
  }

  await descend(whole.sources ?? [], [whole.slug ?? ""]);
  if (hidden > 0)
    parts.absent.push({ message: `You may not read ${countOf(hidden, "part")} of this source`, failure: false });
  return parts;
}

/** The first thing that is wrong with a merged source's own keys, as `key: why`. */
export function mergeFault(source: Source): string | undefined {
  const { sources = [], severity_rules: rules } = source;
  if (sources.length === 0) return "sources: name the sources to merge, by their slugs";
  if (sources.length > MAX_PARTS) return `sources: ${tooMany(String(sources.length))}`;
  if (sources.includes(HIDDEN_PART)) return "sources: a part was hidden from whoever copied this source. Remove it";
  const odd = sources.find((slug) => !/^[\w-]{1,64}$/.test(slug));
  if (odd !== undefined) return `sources: "${odd.slice(0, 80)}" is not a slug`;
  const twice = sources.find((slug, index) => sources.indexOf(slug) !== index);
  if (twice !== undefined) return `sources: "${twice}" is named twice`;
  const isSet = {
    masking: source.masking.length > 0,
    operators: source.operators.length > 0,
    severity_rules: rules.remap.length > 0 || rules.extract.some(({ type }) => type !== "auto"),
    multiline: source.multiline !== "auto",
    layouts: source.layouts?.length,
    encoding: source.encoding,
    timezone: source.timezone,
  };
  const rule = Object.entries(isSet).find(([, set]) => set)?.[0];
  return rule && `${rule}: each part of a merged source keeps its own rules. Set this in the parts`;
}

/** In the choice for a merged source, `SLUG.KEY` is for one part, and a plain key for all that have no such own. */
export function scopeOfPart(scope: ScopeChoice, slug: string): ScopeChoice {
  const entries = Object.entries(scope);
  const own = entries.filter(([key]) => key.startsWith(`${slug}.`));
  return Object.fromEntries([
    ...entries.filter(([key]) => !key.includes(".") && key !== PART_COLUMN),
    ...own.map(([key, values]) => [key.slice(slug.length + 1), values]),
  ]);
}

/** The keys that narrow a source, or one of its parts. */
export function scopeKeysOf(source: ConnectedSource): string[] {
  const own = descriptorOf(source).scopeLevels.map(({ key }) => key);
  if (can(source, "hasEvents") && source.events !== false) own.push(EVENTS_KEY);
  const ofParts = source.parts?.found.flatMap((part) =>
    scopeKeysOf(part).flatMap((key) => [key, `${part.slug}.${key}`]),
  );
  return [...new Set([...own, ...(ofParts ?? [])])];
}

export function withScopeOfPart(scope: ScopeChoice, slug: string, own: ScopeChoice): ScopeChoice {
  return Object.fromEntries([
    ...Object.entries(scope).filter(([key]) => !key.startsWith(`${slug}.`)),
    ...Object.entries(own).map(([key, values]) => [`${slug}.${key}`, values]),
  ]);
}
