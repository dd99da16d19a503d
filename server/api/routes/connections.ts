import * as z from "zod";
import { UserError } from "../../../src-worker/model/errors.ts";
import { changedKeys } from "../../../src-worker/model/source/boundary.ts";
import { connectionSettingsSchema } from "../../../src-worker/model/source/connection.ts";
import { withKeptSecrets } from "../../access/addresses.ts";
import { asOwnerOf, type Caller, permissionsOn } from "../../access/caller.ts";
import { admitSettings } from "../../access/drafts.ts";
import { openConnection, sourcePermissions } from "../../access/targets.ts";
import { grantRole } from "../../catalog/bindings.ts";
import {
  createConnection,
  deleteConnection,
  listConnections,
  type StoredConnection,
  updateConnection,
} from "../../catalog/connections.ts";
import type { NamedSource } from "../../catalog/sources.ts";
import type { ConnectionRecord } from "../../contract/records.ts";
import { change } from "../../gateway/change.ts";
import type { Gateway } from "../../gateway/gateway.ts";
import { listKnownSources } from "../../gateway/known-sources.ts";
import { Refusal, staleRevision } from "../../refusal.ts";
import { type Route, route } from "../route.ts";
import { connectionKind, connectionRecordSchema, description, label, revision } from "../schemas.ts";

const connectionSchema = z.object({
  name: label.regex(/^[^/\\]*[^/\\.][^/\\]*$/, "cannot hold a slash, or be only dots"),
  kind: connectionKind,
  description,
  settings: connectionSettingsSchema,
});

async function sourcesOn(gateway: Gateway, name: string): Promise<NamedSource[]> {
  return (await listKnownSources(gateway)).map(({ source }) => source).filter(({ connection }) => connection === name);
}

async function recordOf(gateway: Gateway, caller: Caller, stored: StoredConnection): Promise<ConnectionRecord> {
  const slugs = (await sourcesOn(gateway, stored.name)).map(({ slug }) => slug);
  return {
    ...stored,
    settings: stored.settings.visible,
    secrets: stored.settings.secrets,
    usedBy: slugs.filter((slug) => sourcePermissions(gateway, caller, slug).includes("read")),
    permissions: permissionsOn(caller, { type: "connection", id: stored.name }),
  };
}

export const connectionRoutes: Route[] = [
  route({
    method: "GET",
    path: "connections",
    summary: "The shared connections that the caller may see",
    access: "signed-in",
    reply: z.array(connectionRecordSchema),
    async handle({ gateway, caller }) {
      const all = await listConnections(gateway.catalog);
      const visible = all.filter(({ name }) =>
        permissionsOn(caller, { type: "connection", id: name }).includes("read"),
      );
      return Promise.all(visible.map((stored) => recordOf(gateway, caller, stored)));
    },
  }),
  route({
    method: "POST",
    path: "connections",
    summary: "Create a shared connection, which the caller then owns",
    access: "connection-manager",
    body: connectionSchema,
    reply: connectionRecordSchema,
    status: 201,
    async handle({ gateway, caller, author, body }) {
      const { name } = body;
      const target = { type: "connection", id: name } as const;
      await change(gateway, author, { action: "connection.create", target: name, detail: body.kind }, async (store) => {
        await createConnection(store, { ...body, settings: withKeptSecrets(body.settings) });
        if (caller.id) await grantRole(store, target, { type: "user", id: caller.id }, "owner");
      });
      const owner = asOwnerOf(caller, target);
      return recordOf(gateway, owner, await openConnection(gateway.catalog, owner, name, "read"));
    },
  }),
  route({
    method: "GET",
    path: "connections/:name",
    summary: "One connection, without its secrets",
    access: "connection:read",
    reply: connectionRecordSchema,
    handle: ({ gateway, caller, target }) => recordOf(gateway, caller, target),
  }),
  route({
    method: "PUT",
    path: "connections/:name",
    summary: "Replace a connection. Changing its address needs the connection manager role, and drops its secrets",
    access: "connection:edit",
    body: connectionSchema.partial({ name: true, kind: true }).extend({ revision }),
    reply: connectionRecordSchema,
    async handle({ gateway, caller, author, target, body }) {
      const { name, kind } = target;
      if ((body.name ?? name) !== name || (body.kind ?? kind) !== kind) {
        throw new UserError("A connection's name and kind cannot change, since sources depend on them.");
      }
      if (body.revision !== target.revision) throw staleRevision(`the connection "${name}"`);
      const settings = admitSettings(caller, target, body.settings);
      if (settings.direct && (await sourcesOn(gateway, name)).some(({ masking }) => masking.length > 0)) {
        throw new UserError("A source with masking uses this connection, and a direct one would bypass its masking.");
      }
      const detail = changedKeys(target.settings.visible, body.settings).join(", ");
      await change(gateway, author, { action: "connection.update", target: name, detail }, (store) =>
        updateConnection(store, { name, kind, description: body.description, settings }, body.revision),
      );
      return recordOf(gateway, caller, await openConnection(gateway.catalog, caller, name, "read"));
    },
  }),
  route({
    method: "DELETE",
    path: "connections/:name",
    summary: "Delete a connection that no source uses",
    access: "connection:edit",
    async handle({ gateway, author, target: { name } }) {
      const { length } = await sourcesOn(gateway, name);
      if (length > 0) {
        const users = length === 1 ? "A source still uses" : `${length} sources still use`;
        throw new Refusal(409, `${users} the connection "${name}", so it cannot be deleted.`);
      }
      await change(gateway, author, { action: "connection.delete", target: name }, (store) =>
        deleteConnection(store, name),
      );
    },
  }),
];
