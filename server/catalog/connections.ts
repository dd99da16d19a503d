import { and, eq } from "drizzle-orm";
import type { ConnectionRecord } from "../contract/records.ts";
import { Refusal, staleRevision } from "../refusal.ts";
import { revokeAllOn } from "./bindings.ts";
import type { Store } from "./catalog.ts";
import { connections } from "./schema.ts";
import type { GuardedSettings } from "./vault.ts";

/** Its settings hold the secrets in clear. */
type ConnectionInput = Pick<ConnectionRecord, "name" | "kind" | "description" | "settings">;

export interface StoredConnection extends Pick<ConnectionRecord, "name" | "kind" | "description" | "revision"> {
  settings: GuardedSettings;
}

function fromRow({ vault }: Store, row: typeof connections.$inferSelect): StoredConnection {
  return { ...row, settings: vault.guard(row.settings) };
}

export async function listConnections(store: Store): Promise<StoredConnection[]> {
  return (await store.db.select().from(connections).orderBy(connections.name)).map((row) => fromRow(store, row));
}

export async function findConnection(store: Store, name: string): Promise<StoredConnection | undefined> {
  const row = await store.db.select().from(connections).where(eq(connections.name, name)).get();
  return row && fromRow(store, row);
}

export async function createConnection(store: Store, input: ConnectionInput): Promise<void> {
  if (await findConnection(store, input.name)) {
    throw new Refusal(409, `A connection named "${input.name}" exists already. Choose another name.`);
  }
  await store.db.insert(connections).values({ ...input, settings: store.vault.seal(input.settings), revision: 1 });
}

export async function updateConnection(store: Store, input: ConnectionInput, revision: number): Promise<void> {
  const { rowsAffected } = await store.db
    .update(connections)
    .set({ description: input.description, settings: store.vault.seal(input.settings), revision: revision + 1 })
    .where(and(eq(connections.name, input.name), eq(connections.revision, revision)));
  if (rowsAffected === 0) throw staleRevision(`the connection "${input.name}"`);
}

export async function deleteConnection(store: Store, name: string): Promise<void> {
  await store.db.delete(connections).where(eq(connections.name, name));
  await revokeAllOn(store, { type: "connection", id: name });
}
