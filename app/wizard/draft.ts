import { can, connects, descriptorOf, SOURCE_KINDS, type SourceKind } from "../../src-worker/model/kinds/kinds.ts";
import type { ConnectionSettings } from "../../src-worker/model/source/connection.ts";
import { shapeOf } from "../../src-worker/model/source/kind-keys.ts";
import type { MaskingRule } from "../../src-worker/model/source/processing.ts";
import { SOURCE_KEYS, type Source, type SourceOf } from "../../src-worker/model/source/source.ts";
import { isLeftOutOfExport, isWithheld } from "../../src-worker/model/source/withheld.ts";
import type { Imported } from "../../src-worker/workbench/api.ts";
import { SOURCE_DEFAULTS } from "../catalog/page-sources.ts";
import { slugify } from "../catalog/slug.ts";
import { hasGateway } from "../shell/hosting.ts";

function isBlank(value: unknown): boolean {
  return value === undefined || value === "" || (typeof value === "object" && Object.keys(value ?? {}).length === 0);
}

/** Applies changes to optional keys. One that is set to nothing is removed, so an emptied field leaves no trace. */
export function patched<Target extends object>(target: Target | undefined, changes: Partial<Target>): Target {
  const result = { ...target, ...changes };
  for (const key of Object.keys(changes) as (keyof Target)[]) if (isBlank(result[key])) delete result[key];
  return result as Target;
}

export function newConnection(kind: SourceKind): ConnectionSettings | undefined {
  if (!connects(kind)) return undefined;
  return can({ kind }, "connectsDirectly") && !hasGateway
    ? { direct: true }
    : { ...descriptorOf({ kind }).connection?.initial };
}

/** Its viewers bring the files. */
export function takesLocalFiles(draft: Source): boolean {
  return can(draft, "opensLocalFiles") && !draft.include;
}

export function isDirect({ connection }: Source): boolean {
  return typeof connection === "object" && connection.direct === true;
}

export function newDraft<Kind extends SourceKind>(kind: Kind): SourceOf<Kind> {
  return { ...SOURCE_DEFAULTS, kind, connection: newConnection(kind) } as SourceOf<Kind>;
}

/** The draft with only its connection and the keys of its own kind, which say where its logs are. */
export function locationOf(draft: Source): Source {
  const keys = ["connection", ...Object.keys(shapeOf([draft.kind], "source"))];
  return {
    ...newDraft(draft.kind),
    ...Object.fromEntries(Object.entries(draft).filter(([key]) => keys.includes(key))),
  };
}

/** `next` is a draft of another kind. It takes over what does not depend on the kind. */
export function carryOver(from: Source, next: Source): Source {
  const kindBound = ["kind", "connection", "scope", "columns", "defaults", "encoding", "dialect"];
  const hasRules = !can(from, "merges") && !can(next, "merges");
  const common = hasRules
    ? SOURCE_KEYS.filter((key) => !kindBound.includes(key) && !(key in shapeOf(SOURCE_KINDS, "source")))
    : ["slug", "name", "description"];
  return { ...next, ...Object.fromEntries(common.map((key) => [key, from[key as keyof Source]])) };
}

/** A rule whose pattern was withheld is left blank, so that it has to be written or removed. */
export function withBlankPatterns(source: Source): Source {
  return { ...source, masking: source.masking.map((rule) => (isWithheld(rule) ? { ...rule, text: "" } : rule)) };
}

/** Where the file is the draft's own export, the patterns that were left out of it are still at hand. */
function withOwnPatterns(imported: MaskingRule[], own: MaskingRule[]): MaskingRule[] {
  const leftOut = own.filter(isLeftOutOfExport);
  if (imported.filter(isWithheld).length !== leftOut.length) return imported;
  return imported.map((rule) => (isWithheld(rule) ? { ...rule, text: leftOut.shift()?.text ?? "" } : rule));
}

/** The draft with the keys that the file states. All else stays as it was, and so does a saved source's slug. */
export function withImported(draft: Source, { source, stated }: Imported, savedSlug?: string): Source {
  const base = stated.includes("kind") && source.kind !== draft.kind ? carryOver(draft, newDraft(source.kind)) : draft;
  const given: Partial<Pick<Source, "name" | "slug" | "masking">> = Object.fromEntries(
    Object.entries(source).filter(([key]) => stated.includes(key)),
  );
  const name = given.name ?? draft.name ?? given.slug;
  const slug = savedSlug ?? given.slug ?? (given.name ? slugify(given.name, "source") : draft.slug);
  const isOwn = given.slug === draft.slug;
  const masking = given.masking && isOwn ? withOwnPatterns(given.masking, draft.masking) : given.masking;
  return withBlankPatterns({ ...base, ...given, name, slug, masking: masking ?? draft.masking });
}

export function withItem<Item>(items: readonly Item[], index: number, item: Item | null): Item[] {
  return item === null ? items.toSpliced(index, 1) : items.with(index, item);
}
