import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import type { ConnectionSettings } from "../../src-worker/model/source/connection.ts";
import type { ConnectionRecord, ViewScope } from "../contract/records.ts";
import type { AuditEvent, Provider, Subject, TargetType } from "../contract/roles.ts";

/** The tables as the latest migration leaves them. Keys, indexes and cascades are in `migrations.ts`. */

const instant = { mode: "timestamp_ms" } as const;
const flag = { mode: "boolean" } as const;
const json = { mode: "json" } as const;
const stamps = { createdAt: integer(instant).notNull(), updatedAt: integer(instant).notNull() };

export const sources = sqliteTable("sources", {
  slug: text().primaryKey(),
  /** The source file, with its secrets sealed. */
  document: text(json).notNull(),
  revision: integer().notNull(),
});

export const connections = sqliteTable("connections", {
  name: text().primaryKey(),
  kind: text().$type<ConnectionRecord["kind"]>().notNull(),
  description: text().notNull(),
  /** With its secrets sealed. */
  settings: text(json).$type<ConnectionSettings>().notNull(),
  revision: integer().notNull(),
});

export const views = sqliteTable("views", {
  slug: text().primaryKey(),
  /** The key of its source. */
  source: text().notNull(),
  name: text().notNull(),
  description: text().notNull(),
  scope: text().$type<ViewScope>().notNull(),
  state: text().notNull(),
  ownerId: text(),
  revision: integer().notNull(),
});

export const snapshots = sqliteTable("snapshots", {
  id: text().primaryKey(),
  /** The key of its source. */
  source: text().notNull(),
  /** Of a merged source: the keys of the parts whose rows it may hold. A reader needs the right to each. */
  parts: text({ mode: "json" }).$type<string[]>(),
  /** Its source was deleted, so a later source of that slug gives no right to it. */
  detached: integer(flag).notNull(),
  name: text().notNull(),
  bytes: integer().notNull(),
  ownerId: text(),
  createdAt: integer(instant).notNull(),
});

/** Declared sources that have had roles, views or snapshots since version 1, which did not record for which FILEs. */
export const unkeyed = sqliteTable("unkeyed", { slug: text().primaryKey() });

export const groups = sqliteTable("groups", { id: text().primaryKey(), name: text().notNull() });

export const members = sqliteTable("members", {
  groupId: text().notNull(),
  userId: text().notNull(),
  addedBy: text().$type<"admin" | Provider>().notNull(),
});

export const bindings = sqliteTable("bindings", {
  id: text().primaryKey(),
  targetType: text().$type<TargetType>().notNull(),
  targetId: text().notNull(),
  subjectType: text().$type<Subject["type"]>().notNull(),
  subjectId: text().notNull(),
  role: text().notNull(),
});

export const tokens = sqliteTable("tokens", {
  id: text().primaryKey(),
  userId: text().notNull(),
  name: text().notNull(),
  hash: text().notNull(),
  createdAt: integer(instant).notNull(),
  expiresAt: integer(instant).notNull(),
  lastUsedAt: integer(instant),
  readOnly: integer(flag).notNull(),
  sources: text(json).$type<string[]>(),
});

export const audit = sqliteTable("audit", {
  id: integer().primaryKey(),
  at: text().$type<AuditEvent["at"]>().notNull(),
  actor: text().notNull(),
  address: text().notNull(),
  via: text().notNull(),
  action: text().notNull(),
  target: text().notNull(),
  detail: text().notNull(),
});

// The last four tables have the columns that better-auth expects.

export const users = sqliteTable("users", {
  id: text().primaryKey(),
  username: text().notNull(),
  name: text().notNull(),
  /** better-auth finds users by this. Ours is made from the id, so that no claimed address can match another user. */
  email: text().notNull(),
  emailVerified: integer(flag).notNull(),
  /** The person's real address. */
  contact: text(),
  image: text(),
  disabled: integer(flag).notNull(),
  lastSignInAt: integer(instant),
  ...stamps,
});

export const sessions = sqliteTable("sessions", {
  id: text().primaryKey(),
  userId: text().notNull(),
  token: text().notNull(),
  expiresAt: integer(instant).notNull(),
  ipAddress: text(),
  userAgent: text(),
  ...stamps,
});

/** A user's ways to sign in. */
export const accounts = sqliteTable("accounts", {
  id: text().primaryKey(),
  userId: text().notNull(),
  providerId: text().$type<"credential" | Provider>().notNull(),
  accountId: text().notNull(),
  password: text(),
  accessToken: text(),
  refreshToken: text(),
  idToken: text(),
  accessTokenExpiresAt: integer(instant),
  refreshTokenExpiresAt: integer(instant),
  scope: text(),
  ...stamps,
});

export const verifications = sqliteTable("verifications", {
  id: text().primaryKey(),
  identifier: text().notNull(),
  value: text().notNull(),
  expiresAt: integer(instant).notNull(),
  ...stamps,
});
