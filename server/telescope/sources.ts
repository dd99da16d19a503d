import { isDeepStrictEqual } from "node:util";
import { UserError } from "../../src-worker/model/errors.ts";
import { fromTelescopeSource } from "../../src-worker/telescope/source.ts";
import type { Store } from "../catalog/catalog.ts";
import { createConnection, findConnection } from "../catalog/connections.ts";
import { createSource, findSource, hasLeftovers } from "../catalog/sources.ts";
import { fromTelescopeConnection, keysLeftOut } from "./connection-settings.ts";
import type { Fields, Installation } from "./installation.ts";
import type { Ledger } from "./ledger.ts";

/** The connection that an earlier import gave to one of these sources. It may have been edited since. */
async function connectionInUse(store: Store, sources: Fields[]): Promise<string | undefined> {
  for (const { slug } of sources) {
    const { dialect, connection } = (await findSource(store, String(slug)))?.source ?? {};
    if (dialect && typeof connection === "string") return connection;
  }
  return undefined;
}

async function importConnection(store: Store, row: Fields, users: Fields[], ledger: Ledger): Promise<void> {
  const remarks: string[] = [];
  const { kind, settings } = fromTelescopeConnection(row.kind, row.data, (message) => remarks.push(message));
  const earlier = await connectionInUse(store, users);
  if (earlier) return ledger.record("connection", row.id, { id: earlier, isNew: false });

  // Telescope's names need not be unique.
  const wanted = String(row.name).replace(/[/\\]/g, "-").trim() || kind;
  for (let attempt = 1; ; attempt++) {
    const name = attempt === 1 ? wanted : `${wanted} (${attempt})`;
    const existing = await findConnection(store, name);
    const isSame = existing?.kind === kind && isDeepStrictEqual(existing.settings.reveal(), settings);
    if (ledger.isTaken("connection", name) || (existing && !isSame)) continue;
    ledger.record("connection", row.id, { id: name, isNew: !existing });
    if (existing) return;
    await createConnection(store, { name, kind, description: String(row.description ?? ""), settings });
    if (name !== row.name) remarks.push(`it is named "${name}" here`);
    for (const key of keysLeftOut(row.data)) {
      ledger.leaveOut(`${key} of connection "${row.name}"`, "there is no such setting here, so test the connection");
    }
    for (const message of remarks) ledger.remark(`connection "${row.name}"`, message);
    return;
  }
}

async function importSource(
  store: Store,
  row: Fields,
  connectionRow: Fields | undefined,
  ledger: Ledger,
): Promise<void> {
  const slug = String(row.slug);
  const existing = await findSource(store, slug);
  if (existing?.source.dialect) return ledger.record("source", row.id, { id: slug, isNew: false });
  // Its views and roles must not attach to a source that is not Telescope's.
  if (existing || (await hasLeftovers(store, slug))) throw new UserError("another source here has that slug");

  const remarks: string[] = [];
  const contextFilter = String((connectionRow?.data as Fields | undefined)?.context_filter ?? "");
  const source = fromTelescopeSource(row, (message) => remarks.push(message), contextFilter);
  const connection = ledger.find("connection", row.conn_id);
  if (!connection) throw new UserError("its connection is not brought");
  await createSource(store, { ...source, slug, name: source.name ?? slug, connection: connection.id });
  ledger.record("source", row.id, { id: slug, isNew: true });
  for (const message of remarks) ledger.remark(`source "${slug}"`, message);
}

export async function importSources(
  store: Store,
  { connections, sources }: Installation,
  ledger: Ledger,
): Promise<void> {
  for (const row of connections) {
    const users = sources.filter(({ conn_id }) => conn_id === row.id);
    await ledger.attempt(`connection "${row.name}"`, () => importConnection(store, row, users, ledger));
  }
  for (const row of sources) {
    const connection = connections.find(({ id }) => id === row.conn_id);
    await ledger.attempt(`source "${row.slug}"`, () => importSource(store, row, connection, ledger));
  }
}
