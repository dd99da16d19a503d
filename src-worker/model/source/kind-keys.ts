import type * as z from "zod";
import type { Descriptor, Keys } from "../kinds/descriptor.ts";
import { connects, type Descriptors, descriptorOf, SOURCE_KINDS, type SourceKind } from "../kinds/kinds.ts";
import { KEY_TYPES, type KeyTypes } from "./key-types.ts";

/** The places in a source file where a kind has keys of its own. */
export type Section = "source" | "scope" | "connection";

const built = (keys: Keys | undefined): z.ZodRawShape => keys?.(KEY_TYPES) ?? {};

const SECTIONS: Record<Section, (descriptor: Descriptor) => z.ZodRawShape> = {
  source: ({ keys }) => built(keys),
  scope: ({ scopeKeys }) => built(scopeKeys),
  connection: ({ connection }) => ({
    ...built(connection?.keys),
    ...Object.fromEntries((connection?.secretKeys ?? []).map((key) => [key, KEY_TYPES.text])),
  }),
};

type Built<Holder, Name extends string> = Holder extends Record<Name, (types: never) => infer Shape> ? Shape : object;

interface Shapes<Described> {
  source: Built<Described, "keys">;
  scope: Built<Described, "scopeKeys">;
  connection: Described extends { connection: infer Connection extends { secretKeys: readonly string[] } }
    ? Built<Connection, "keys"> & Record<Connection["secretKeys"][number], KeyTypes["text"]>
    : object;
}

type Intersection<Union> = (Union extends unknown ? (each: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

/** The keys that any of the kinds has in a section, with their schemas. */
export type ShapeOf<Kind extends SourceKind, In extends Section> =
  Intersection<{ [Each in Kind]: Shapes<Descriptors[Each]>[In] }[Kind]> extends infer Shape
    ? { [Key in keyof Shape]: Extract<Shape[Key], z.ZodType> }
    : never;

export function shapeOf<Kind extends SourceKind, In extends Section>(
  kinds: readonly Kind[],
  section: In,
): ShapeOf<Kind, In> {
  return Object.assign({}, ...kinds.map((kind) => SECTIONS[section](descriptorOf({ kind }))));
}

/** By section and key, the kinds that have it. */
const OWNERS = new Map<string, SourceKind[]>([["source.connection", SOURCE_KINDS.filter(connects)]]);
for (const section of Object.keys(SECTIONS) as Section[]) {
  for (const kind of SOURCE_KINDS) {
    for (const key of Object.keys(shapeOf([kind], section))) {
      OWNERS.set(`${section}.${key}`, [...(OWNERS.get(`${section}.${key}`) ?? []), kind]);
    }
  }
}

interface Sectioned {
  kind: SourceKind;
  scope?: object;
  connection?: object | string;
}

/** Takes out the keys that only other kinds have, which would do nothing, and reports each. */
export function withoutForeignKeys<Document extends Sectioned>(
  document: Document,
  report?: (path: string[], message: string) => void,
): Document {
  const { kind } = document;
  function own<Settings extends object>(settings: Settings, section: Section): Settings {
    const kept = Object.entries(settings).filter(([key, value]) => {
      const owners = OWNERS.get(`${section}.${key}`);
      if (!owners || owners.includes(kind)) return true;
      const message = `only for the kind ${owners.join(" or ")}, so this ${kind} source ignores it`;
      if (value !== undefined) report?.(section === "source" ? [key] : [section, key], message);
      return false;
    });
    return Object.fromEntries(kept) as Settings;
  }
  const result = own(document, "source");
  if (result.scope) result.scope = own(result.scope, "scope");
  if (typeof result.connection === "object") result.connection = own(result.connection, "connection");
  return result;
}
