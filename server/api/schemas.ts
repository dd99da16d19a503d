import * as z from "zod";
import type { BrowseRequest, BrowseResult, TestResult } from "../../src-worker/model/browse.ts";
import { CONNECTION_KINDS } from "../../src-worker/model/kinds/kinds.ts";
import { connectionSettingsSchema, SECRET_KEYS } from "../../src-worker/model/source/connection.ts";
import { sourceSchema } from "../../src-worker/model/source/source.ts";
import type * as model from "../contract/records.ts";

/** The catalog's types as schemas. They live here so that the page needs no schema library to read a reply. */

export const MAX_LABEL_LENGTH = 200;
export const label = z.string().trim().min(1).max(MAX_LABEL_LENGTH);
export const description = z.string().max(4000).default("");
export const revision = z.int().nonnegative();
export const viewScope = z.enum(["personal", "shared", "source"]);
export const connectionKind = z.enum(CONNECTION_KINDS);

const permissions = z.array(z.enum(["read", "use", "edit", "grant", "raw_sql"]));
const secrets = z.array(z.enum(SECRET_KEYS));
const texts = z.array(z.string());

const pickedMerge = z
  .looseObject({ slug: z.string().regex(/\+/), kind: z.literal("merged") })
  .describe("A merge that is saved nowhere. Its slug is those of its parts, joined by +");

export const sourceRecordSchema: z.ZodType<model.SourceRecord> = z.object({
  slug: z.string(),
  source: z.union([sourceSchema, pickedMerge]) as z.ZodType<model.SourceRecord["source"]>,
  connection: connectionSettingsSchema,
  secrets,
  declared: z.boolean(),
  permissions,
  revision,
});

export const connectionRecordSchema: z.ZodType<model.ConnectionRecord> = z.object({
  name: z.string(),
  kind: connectionKind,
  description: z.string(),
  settings: connectionSettingsSchema,
  secrets,
  usedBy: texts,
  permissions,
  revision,
});

export const savedViewSchema: z.ZodType<model.SavedView> = z.object({
  slug: z.string(),
  source: z.string(),
  name: z.string(),
  description: z.string(),
  scope: viewScope,
  state: z.string(),
  owner: z.string().nullable(),
  editable: z.boolean(),
  revision,
});

export const snapshotRecordSchema: z.ZodType<model.SnapshotRecord> = z.object({
  id: z.string(),
  source: z.string(),
  name: z.string(),
  bytes: z.int(),
  createdAt: z.string(),
  owner: z.string().nullable(),
  deletable: z.boolean(),
  sourceGone: z.boolean(),
});

export const infoSchema: z.ZodType<model.GatewayInfo> = z.object({
  version: z.string(),
  mode: z.enum(["single", "team"]),
  user: z.object({ id: z.string(), name: z.string(), admin: z.boolean() }).nullable(),
  canCreateSources: z.boolean(),
  canManageConnections: z.boolean(),
  allowedFolders: texts,
  allowedKubeconfigs: texts,
  allowedSsh: texts,
  allowsJournal: z.boolean(),
  memoryBudgetMb: z.int().nullable(),
});

export const testResultSchema: z.ZodType<TestResult> = z.object({
  ok: z.boolean(),
  message: z.string(),
  hint: z.string().optional(),
  offer: z.object({ label: z.string(), settings: z.record(z.string(), z.string()) }).optional(),
});

export const draftSchema = z.object({
  source: sourceSchema,
  editing: z.string().optional(),
  editingConnection: z.string().optional(),
}) satisfies z.ZodType<model.Draft>;

export const browseRequestSchema = z.object({
  what: z.string().max(64),
  scope: z.record(z.string(), texts).default({}),
}) satisfies z.ZodType<BrowseRequest>;

export const browseResultSchema: z.ZodType<BrowseResult> = z.object({
  items: z.array(
    z.object({
      value: z.string(),
      group: z.string().optional(),
      state: z.string().optional(),
      detail: z.string().optional(),
      labels: z.record(z.string(), z.string()).optional(),
    }),
  ),
  notes: texts,
});
