import { can, connects, descriptorOf, type SourceKind } from "../../src-worker/model/kinds/kinds.ts";
import type { ConnectionSettings } from "../../src-worker/model/source/connection.ts";
import { shapeOf } from "../../src-worker/model/source/kind-keys.ts";
import type { Source, SourceOf } from "../../src-worker/model/source/source.ts";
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
  const { slug, name, description, timezone, multiline, masking, operators, severity_rules } = from;
  return { ...next, slug, name, description, timezone, multiline, masking, operators, severity_rules };
}

/** An imported source in place of the draft. What the file leaves out of its name and connection stays as it was. */
export function withImported(draft: Source, imported: Source, fixedSlug?: string): Source {
  const name = imported.name ?? draft.name ?? imported.slug;
  const slug = fixedSlug ?? imported.slug ?? (name && slugify(name, "source"));
  const connection =
    imported.connection ?? (imported.kind === draft.kind ? draft.connection : newConnection(imported.kind));
  return { ...imported, name, slug, connection };
}

export function withItem<Item>(items: readonly Item[], index: number, item: Item | null): Item[] {
  return item === null ? items.toSpliced(index, 1) : items.with(index, item);
}
