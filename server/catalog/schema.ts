import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import type { KnownShape } from "../../src-worker/engine/alerts/pattern-gauge.ts";
import type { AlertRule } from "../../src-worker/model/alerts.ts";
import type { ConnectionSettings } from "../../src-worker/model/source/connection.ts";
import type { AlertEvent, DestinationKind, Notice } from "../contract/alerts.ts";
import type { ConnectionRecord, ViewScope } from "../contract/records.ts";
import type { AuditEvent, Provider, Subject, TargetType } from "../contract/roles.ts";
import type { AlertState } from "./alert-state.ts";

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

export const alerts = sqliteTable("alerts", {
  id: text().primaryKey(),
  /** The key of its source. */
  source: text().notNull(),
  name: text().notNull(),
  rule: text(json).$type<AlertRule>().notNull(),
  destinations: text(json).$type<string[]>().notNull(),
  ownerId: text(),
  /** The gateway's URL as the owner reached it, for the links in notices. */
  home: text().notNull(),
  revision: integer().notNull(),
  mutedUntilMs: integer(),
  state: text(json).$type<AlertState>().notNull(),
  /** The end of a window up to which all have been judged. */
  checkedMs: integer(),
  /** What a rule on new patterns has seen. */
  shapes: text(json).$type<KnownShape[]>(),
});

export const alertEvents = sqliteTable("alertEvents", {
  id: integer().primaryKey(),
  alertId: text().notNull(),
  at: text().notNull(),
  type: text().$type<AlertEvent["type"]>().notNull(),
  text: text().notNull(),
  link: text(),
});

export const destinations = sqliteTable("destinations", {
  id: text().primaryKey(),
  name: text().notNull(),
  kind: text().$type<DestinationKind>().notNull(),
  /** Sealed. */
  url: text().notNull(),
});

/** Those that are still to be delivered, or to be repeated. One outlives its rule. */
export const notices = sqliteTable("notices", {
  id: integer().primaryKey(),
  destinationId: text().notNull(),
  alertId: text().notNull(),
  incident: text().notNull(),
  queuedMs: integer().notNull(),
  dueMs: integer().notNull(),
  isDelivered: integer(flag).notNull().default(false),
  attempts: integer().notNull().default(0),
  error: text(),
  masking: text().notNull(),
  notice: text(json).$type<Notice>().notNull(),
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
