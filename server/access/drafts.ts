import { UserError } from "../../src-worker/model/errors.ts";
import { can, connects } from "../../src-worker/model/kinds/kinds.ts";
import { boundaryChanges } from "../../src-worker/model/source/boundary.ts";
import type { ConnectionSettings } from "../../src-worker/model/source/connection.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import type { Store } from "../catalog/catalog.ts";
import type { StoredConnection } from "../catalog/connections.ts";
import { inlineSettings } from "../catalog/sources.ts";
import type { Draft } from "../contract/records.ts";
import type { Gateway, KnownSource } from "../gateway/gateway.ts";
import { connectNew, type OpenedSource } from "../gateway/known-sources.ts";
import { Refusal } from "../refusal.ts";
import { addressChanged, withKeptSecrets } from "./addresses.ts";
import { type Caller, canCreateSources, canManageConnections } from "./caller.ts";
import { admitParts, withParts } from "./parts.ts";
import { openConnection, openSource, sourcePermissions } from "./targets.ts";

/** Whoever sets a source's boundary can read all that lies behind its connection, so it takes the right to use that. */
async function demandConnectionUse(store: Store, caller: Caller, source: Source, changed?: string[]): Promise<void> {
  const deed = changed ? `Changing ${changed.join(", ")}` : "This";
  if (typeof source.connection === "string") {
    try {
      await openConnection(store, caller, source.connection, "use");
    } catch (error) {
      if (!changed || !(error instanceof Refusal)) throw error;
      throw new Refusal(403, `${deed} needs the right to use the connection "${source.connection}".`);
    }
  } else if (!connects(source.kind)) {
    if (!canCreateSources(caller))
      throw new Refusal(403, `${deed} needs the source manager role, since it names files.`);
  } else if (!canManageConnections(caller)) {
    throw new Refusal(403, `${deed} needs the connection manager role, since the source has a connection of its own.`);
  }
}

/** The source to store, with its secrets, if the caller may create it or make `previous` into it. */
export async function admitSource<S extends Source>(
  gateway: Gateway,
  caller: Caller,
  source: S,
  previous?: KnownSource,
): Promise<S> {
  const changed = previous && boundaryChanges(previous.source, source);
  // Whatever parts a merged source is given, each reader needs their own right to them.
  const widens = changed?.length !== 0 && !(previous && can(source, "merges"));
  if (widens) await demandConnectionUse(gateway.catalog, caller, source, changed);
  await admitParts(gateway, caller, source, previous?.source);
  if (typeof source.connection !== "object") return source;
  const lender = previous?.source.kind === source.kind ? previous.inline : undefined;
  return { ...source, connection: withKeptSecrets(source.connection, lender) };
}

/** The settings to store, with their secrets, if an editor of the connection may give it these. */
export function admitSettings(caller: Caller, stored: StoredConnection, next: ConnectionSettings): ConnectionSettings {
  if (addressChanged(stored.settings, next) && !canManageConnections(caller)) {
    throw new Refusal(403, "Only a connection manager may change where a connection leads.");
  }
  return withKeptSecrets(next, stored.settings);
}

/** A draft may do no more than its author could by saving it. `readsLogs` is false for a mere test of the connection. */
export async function admitDraft(
  gateway: Gateway,
  caller: Caller,
  draft: Draft,
  readsLogs: boolean,
): Promise<OpenedSource> {
  const { catalog } = gateway;
  const { source, editing, editingConnection } = draft;
  if (editingConnection !== undefined) {
    const stored = await openConnection(catalog, caller, editingConnection, "edit");
    if (readsLogs) await openConnection(catalog, caller, stored.name, "use");
    if (source.kind !== stored.kind) throw new UserError(`The connection "${stored.name}" is for ${stored.kind}.`);
    return connectNew(gateway, { ...source, connection: admitSettings(caller, stored, inlineSettings(source)) });
  }
  const edited = editing === undefined ? undefined : await openSource(gateway, caller, editing, "edit");
  const previous = edited && lendsTo(gateway, edited, source) ? edited : undefined;
  const admitted = await admitSource(gateway, caller, source, previous);
  if (previous && readsLogs && !sourcePermissions(gateway, caller, previous.source.slug).includes("use")) {
    await demandConnectionUse(catalog, caller, source);
  }
  return withParts(gateway, caller, await connectNew(gateway, admitted, previous?.declared));
}

/**
 * Nobody can save a change to a declared source, so its secrets and its trust go to no draft with another boundary.
 * Without accounts the caller is the operator, who may look around behind the same connection.
 */
function lendsTo({ accounts }: Gateway, edited: KnownSource, draft: Source): boolean {
  if (!edited.declared) return true;
  const changed = boundaryChanges(edited.source, draft);
  return accounts
    ? changed.length === 0
    : !changed.some((key) => ["kind", "connection", "include", "directory"].includes(key));
}
