import * as z from "zod";
import type { Descriptor, Keys } from "../kinds/descriptor.ts";
import { type Descriptors, descriptorOf, type SourceKind } from "../kinds/kinds.ts";
import { parseDurationMs } from "../time.ts";

/** What a descriptor makes its keys from. Every key is optional, since a draft is a source too. */
export const KEY_TYPES = {
  text: z.string().optional(),
  texts: z.array(z.string()).optional(),
  /** Texts, none of them empty. */
  names: z.array(z.string().min(1)).optional(),
  flag: z.boolean().optional(),
  count: z.int().positive().optional(),
  duration: z
    .string()
    .refine((text) => parseDurationMs(text) !== undefined, "not a duration, such as 5s or 2h")
    .optional(),
  /** Any names, each with a text, a number or a flag. */
  scalars: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])).optional(),
  oneOf: <const Words extends readonly string[]>(words: Words) => z.enum(words).optional(),
  map: <Shape extends z.ZodRawShape>(shape: Shape) => z.strictObject(shape).optional(),
};

export type KeyTypes = typeof KEY_TYPES;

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
