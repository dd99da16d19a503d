import * as z from "zod";
import { UserError } from "../errors.ts";
import { describeIssues } from "../issues.ts";
import { DEFAULT_KIND, SOURCE_KINDS, type SourceKind } from "../kinds/kinds.ts";
import { withPlainAddress } from "./address.ts";
import { type ConnectionSettings, connectionSettingsSchema, withoutSecrets } from "./connection.ts";
import { type ShapeOf, shapeOf, withoutForeignKeys } from "./kind-keys.ts";
import { processingKeys } from "./processing.ts";
import { readingKeys } from "./reading.ts";
import { severityRulesSchema } from "./severity-rules.ts";

/** From version 2 on, the default query may end in stages. A file that states no version has the first. */
export const SOURCE_VERSION = 2;

export type { SourceKind };

export const slugSchema = z
  .string()
  .max(64)
  .regex(/^\w(?:[\w-]*\w)?$/, "use letters, digits, _ and -, with no dash at either end");

/** The page has sources or routes by these names, and `files` is what the command line names. */
export const RESERVED_SLUGS: readonly string[] = ["demo", "dropped", "files", "new"];

const columnSettings = z.strictObject({
  display_name: z.string().optional(),
  /** Whether the editors offer the name. The three flags default to true. */
  suggest: z.boolean().optional(),
  /** Whether the query editor offers its values. */
  autocomplete: z.boolean().optional(),
  group_by: z.boolean().optional(),
  /** Values to offer in place of those found in the data. */
  values: z.array(z.string()).optional(),
});

/** A source as it may be written, with the keys of any kind. */
const writtenSourceSchema = z.strictObject({
  version: z.literal([1, SOURCE_VERSION], `this release reads up to version ${SOURCE_VERSION}`).default(1),
  slug: slugSchema.optional(),
  name: z.string().optional(),
  description: z.string().optional(),
  kind: z.enum(SOURCE_KINDS).default(DEFAULT_KIND),
  /** The settings themselves, or the name of a shared connection. */
  connection: z.union([z.string(), connectionSettingsSchema]).optional(),
  scope: z.strictObject(shapeOf(SOURCE_KINDS, "scope")).optional(),
  ...shapeOf(SOURCE_KINDS, "source"),
  ...readingKeys,
  ...processingKeys,
  severity_rules: severityRulesSchema.prefault({}),
  columns: z.record(z.string(), columnSettings).optional(),
  /** What the explorer shows when the URL does not say. */
  defaults: z
    .strictObject({
      fields: z.string().optional(),
      query: z.string().optional(),
      from: z.string().optional(),
      to: z.string().optional(),
      group_by: z.string().optional(),
    })
    .optional(),
  /** The query dialect in which links without `v` are read. */
  dialect: z.enum(["telescope-1", "telescope-2", "telescope-3"]).optional(),
});

type Written = z.output<typeof writtenSourceSchema>;
type ForeignKey<Kind extends SourceKind> = Exclude<keyof ShapeOf<SourceKind, "source">, keyof ShapeOf<Kind, "source">>;

/** Another kind's key can be read, as undefined, and cannot be set. */
export type SourceOf<Kind extends SourceKind> = Kind extends SourceKind
  ? { kind: Kind } & Omit<Written, "kind" | ForeignKey<Kind>> & { [Key in ForeignKey<Kind>]?: undefined }
  : never;

/** The source file, which is also what the wizard edits and the catalog stores. */
export type Source = SourceOf<SourceKind>;

/** What was stored with another kind's key keeps it. Only reading a source file takes it out, with a warning. */
export const sourceSchema = writtenSourceSchema as z.ZodType as z.ZodType<Source>;

export const namedSourceSchema = writtenSourceSchema.extend({
  slug: slugSchema,
  name: z.string(),
}) as z.ZodType as z.ZodType<Source & { slug: string; name: string }>;

export const SOURCE_KEYS: readonly string[] = Object.keys(writtenSourceSchema.shape);

export type ColumnSettings = z.output<typeof columnSettings>;

/** What a user is given of a merged source. */
export interface Parts<Part> {
  /** None of them is merged itself. */
  found: Part[];
  /** Why others are left out. It is no failure that a user is given only what they may read. */
  absent: { message: string; failure: boolean }[];
}

/** A source whose shared connection, if it names one, has been looked up. So have its parts, if it is merged. */
export type ConnectedSource = Source & { connection?: ConnectionSettings; parts?: Parts<ConnectedSource> };

/** Checks the shape and fills in defaults. Patterns and operators are checked by the stages that run them. */
export function parseSource(document: unknown): Source {
  const result = sourceSchema.safeParse(document ?? {});
  if (!result.success) throw new UserError(describeIssues(result.error));
  return result.data;
}

/** The source's way of reading, applied to the files that `include` names. */
export function onFiles(source: Source, include: string[]): SourceOf<typeof DEFAULT_KIND> {
  return withoutForeignKeys({ ...source, kind: DEFAULT_KIND, include }) as SourceOf<typeof DEFAULT_KIND>;
}

export function sourceWithoutSecrets(source: Source): Source {
  return typeof source.connection === "object"
    ? { ...source, connection: withPlainAddress(withoutSecrets(source.connection)) }
    : source;
}
