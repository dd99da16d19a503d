import type { Draft } from "../../src-worker/model/catalog.ts";
import { UserError } from "../../src-worker/model/errors.ts";
import type { ConnectionSettings } from "../../src-worker/model/source/connection.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import type { StoredConnection } from "../catalog/connections.ts";
import { inlineSettings } from "../catalog/sources.ts";
import type { Gateway } from "../gateway/gateway.ts";
import { connectNew, type KnownSource, type OpenedSource } from "../gateway/known-sources.ts";
import { Refusal } from "../refusal.ts";
import { addressChanged, withKeptSecrets } from "./addresses.ts";
import { boundaryChanges, demandConnectionUse } from "./boundary.ts";
import { type Caller, canManageConnections } from "./caller.ts";
import { openConnection, openSource, sourcePermissions } from "./targets.ts";

/** The source to store, with its secrets, if the caller may create it or make `previous` into it. */
export async function admitSource<S extends Source>(
  gateway: Gateway,
  caller: Caller,
  source: S,
  previous?: KnownSource,
): Promise<S> {
  const changed = previous && boundaryChanges(previous.source, source);
  if (changed?.length !== 0) await demandConnectionUse(gateway.catalog, caller, source, changed);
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
  let source = draft.source;
  let declared = false;
  if (draft.editingConnection !== undefined) {
    const stored = await openConnection(catalog, caller, draft.editingConnection, "edit");
    if (readsLogs) await openConnection(catalog, caller, stored.name, "use");
    if (source.kind !== stored.kind) throw new UserError(`The connection "${stored.name}" is for ${stored.kind}.`);
    source = { ...source, connection: admitSettings(caller, stored, inlineSettings(source)) };
  } else {
    const previous = draft.editing === undefined ? undefined : await openSource(gateway, caller, draft.editing, "edit");
    source = await admitSource(gateway, caller, source, previous);
    if (previous && readsLogs && !sourcePermissions(gateway, caller, previous.source.slug).includes("use")) {
      await demandConnectionUse(catalog, caller, source);
    }
    declared = previous?.declared === true && boundaryChanges(previous.source, draft.source).length === 0;
  }
  return connectNew(gateway, source, declared);
}
