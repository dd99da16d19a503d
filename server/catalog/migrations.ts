import type { Client } from "@libsql/client";
import { UserError } from "../../src-worker/model/errors.ts";

/** Entry `n` takes a catalog from version `n` to `n + 1`. A released entry never changes. */
export const MIGRATIONS: readonly string[] = [
  `
  CREATE TABLE users (
    id TEXT PRIMARY KEY, username TEXT NOT NULL COLLATE NOCASE UNIQUE, name TEXT NOT NULL,
    email TEXT NOT NULL UNIQUE, emailVerified INTEGER NOT NULL, contact TEXT COLLATE NOCASE, image TEXT,
    disabled INTEGER NOT NULL, lastSignInAt INTEGER, createdAt INTEGER NOT NULL, updatedAt INTEGER NOT NULL);
  CREATE TABLE sessions (
    id TEXT PRIMARY KEY, userId TEXT NOT NULL REFERENCES users ON DELETE CASCADE, token TEXT NOT NULL UNIQUE,
    expiresAt INTEGER NOT NULL, ipAddress TEXT, userAgent TEXT, createdAt INTEGER NOT NULL, updatedAt INTEGER NOT NULL);
  CREATE INDEX sessions_by_user ON sessions (userId);
  CREATE TABLE accounts (
    id TEXT PRIMARY KEY, userId TEXT NOT NULL REFERENCES users ON DELETE CASCADE, providerId TEXT NOT NULL,
    accountId TEXT NOT NULL, password TEXT, accessToken TEXT, refreshToken TEXT, idToken TEXT,
    accessTokenExpiresAt INTEGER, refreshTokenExpiresAt INTEGER, scope TEXT,
    createdAt INTEGER NOT NULL, updatedAt INTEGER NOT NULL, UNIQUE (providerId, accountId));
  CREATE INDEX accounts_by_user ON accounts (userId);
  CREATE TABLE verifications (
    id TEXT PRIMARY KEY, identifier TEXT NOT NULL, value TEXT NOT NULL, expiresAt INTEGER NOT NULL,
    createdAt INTEGER NOT NULL, updatedAt INTEGER NOT NULL);
  CREATE INDEX verifications_by_identifier ON verifications (identifier);
  CREATE TABLE tokens (
    id TEXT PRIMARY KEY, userId TEXT NOT NULL REFERENCES users ON DELETE CASCADE, name TEXT NOT NULL,
    hash TEXT NOT NULL UNIQUE, createdAt INTEGER NOT NULL, expiresAt INTEGER NOT NULL, lastUsedAt INTEGER);
  CREATE TABLE groups (id TEXT PRIMARY KEY, name TEXT NOT NULL UNIQUE);
  CREATE TABLE members (
    groupId TEXT NOT NULL REFERENCES groups ON DELETE CASCADE, userId TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    addedBy TEXT NOT NULL, PRIMARY KEY (userId, groupId));
  CREATE TABLE bindings (
    id TEXT PRIMARY KEY, targetType TEXT NOT NULL, targetId TEXT NOT NULL, subjectType TEXT NOT NULL,
    subjectId TEXT NOT NULL, role TEXT NOT NULL, UNIQUE (subjectType, subjectId, targetType, targetId, role));
  CREATE TABLE connections (
    name TEXT PRIMARY KEY, kind TEXT NOT NULL, description TEXT NOT NULL, settings TEXT NOT NULL,
    revision INTEGER NOT NULL);
  CREATE TABLE sources (slug TEXT PRIMARY KEY, document TEXT NOT NULL, revision INTEGER NOT NULL);
  CREATE TABLE views (
    slug TEXT PRIMARY KEY, source TEXT NOT NULL, name TEXT NOT NULL, description TEXT NOT NULL, scope TEXT NOT NULL,
    state TEXT NOT NULL, ownerId TEXT REFERENCES users ON DELETE SET NULL, revision INTEGER NOT NULL);
  CREATE INDEX views_by_source ON views (source);
  CREATE TABLE snapshots (
    id TEXT PRIMARY KEY, source TEXT NOT NULL, detached INTEGER NOT NULL, name TEXT NOT NULL, bytes INTEGER NOT NULL,
    ownerId TEXT REFERENCES users ON DELETE SET NULL, createdAt INTEGER NOT NULL);
  CREATE TABLE audit (
    id INTEGER PRIMARY KEY, at TEXT NOT NULL, actor TEXT NOT NULL, address TEXT NOT NULL, action TEXT NOT NULL,
    target TEXT NOT NULL, detail TEXT NOT NULL);
  `,
  `
  ALTER TABLE audit ADD COLUMN via TEXT NOT NULL DEFAULT '';
  CREATE INDEX audit_by_time ON audit (at);
  UPDATE audit SET detail = 'a personal view' WHERE action LIKE 'view.%' AND (target, detail) IN (
    SELECT source, name FROM views WHERE scope = 'personal' EXCEPT SELECT source, name FROM views WHERE scope != 'personal');
  DELETE FROM tokens WHERE userId IN (SELECT id FROM users WHERE disabled);
  CREATE TABLE unkeyed (slug TEXT PRIMARY KEY);
  INSERT INTO unkeyed
    SELECT source FROM views UNION SELECT source FROM snapshots WHERE NOT detached
    UNION SELECT targetId FROM bindings WHERE targetType = 'source' EXCEPT SELECT slug FROM sources
  `,
  `
  ALTER TABLE tokens ADD COLUMN readOnly INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE tokens ADD COLUMN sources TEXT
  `,
  "ALTER TABLE snapshots ADD COLUMN parts TEXT",
  `
  CREATE TABLE alerts (
    id TEXT PRIMARY KEY, source TEXT NOT NULL, name TEXT NOT NULL, rule TEXT NOT NULL, destinations TEXT NOT NULL,
    ownerId TEXT REFERENCES users ON DELETE SET NULL, home TEXT NOT NULL, revision INTEGER NOT NULL,
    mutedUntilMs INTEGER, state TEXT NOT NULL, checkedMs INTEGER, shapes TEXT);
  CREATE TABLE alertEvents (
    id INTEGER PRIMARY KEY, alertId TEXT NOT NULL REFERENCES alerts ON DELETE CASCADE, at TEXT NOT NULL,
    type TEXT NOT NULL, text TEXT NOT NULL, link TEXT);
  CREATE INDEX events_by_alert ON alertEvents (alertId);
  CREATE TABLE destinations (id TEXT PRIMARY KEY, name TEXT NOT NULL UNIQUE, kind TEXT NOT NULL, url TEXT NOT NULL);
  CREATE TABLE notices (
    id INTEGER PRIMARY KEY AUTOINCREMENT, destinationId TEXT NOT NULL REFERENCES destinations ON DELETE CASCADE,
    alertId TEXT NOT NULL, incident TEXT NOT NULL, queuedMs INTEGER NOT NULL, dueMs INTEGER NOT NULL,
    isDelivered INTEGER NOT NULL, attempts INTEGER NOT NULL, error TEXT, masking TEXT NOT NULL, notice TEXT NOT NULL);
  CREATE INDEX notices_in_order ON notices (destinationId, alertId, isDelivered)
  `,
];

/** All or nothing, under the write lock, so that two gateways may start on one catalog at once. */
export async function migrate(client: Client, migrations: readonly string[] = MIGRATIONS): Promise<void> {
  const transaction = await client.transaction("write");
  try {
    const version = Number((await transaction.execute("PRAGMA user_version")).rows[0]?.[0]);
    if (version > migrations.length) {
      throw new UserError(
        `it has version ${version}, and this release reads up to version ${migrations.length}. Upgrade Logloupe, or restore a backup`,
      );
    }
    for (const [index, script] of migrations.entries()) {
      if (index >= version) await transaction.executeMultiple(`${script}; PRAGMA user_version = ${index + 1}`);
    }
    await transaction.commit();
  } finally {
    transaction.close();
  }
}
