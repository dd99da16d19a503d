import * as z from "zod";
import { UserError } from "../../../src-worker/model/errors.ts";
import { can } from "../../../src-worker/model/kinds/kinds.ts";
import { changedKeys } from "../../../src-worker/model/source/boundary.ts";
import { type Source, sourceSchema } from "../../../src-worker/model/source/source.ts";
import { maskingForReaders } from "../../../src-worker/model/source/withheld.ts";
import { asOwnerOf, type Caller, isAdmin, permissionsOn } from "../../access/caller.ts";
import { admitSource } from "../../access/drafts.ts";
import { withVisibleParts } from "../../access/parts.ts";
import { openSource, snapshotRights, sourcePermissions } from "../../access/targets.ts";
import { grantRole, rolesHeldBy } from "../../catalog/bindings.ts";
import type { Store } from "../../catalog/catalog.ts";
import {
  deleteSnapshot,
  disownSnapshot,
  removeSnapshotFile,
  type StoredSnapshot,
  snapshotsOf,
  snapshotsWithPart,
} from "../../catalog/snapshots.ts";
import {
  createSource,
  deleteSource,
  hasLeftovers,
  type NamedSource,
  slugTaken,
  updateSource,
} from "../../catalog/sources.ts";
import { guard } from "../../catalog/vault.ts";
import type { SourceRecord } from "../../contract/records.ts";
import { change } from "../../gateway/change.ts";
import { checkSource } from "../../gateway/check-source.ts";
import type { Gateway, KnownSource } from "../../gateway/gateway.ts";
import { connectNew, listKnownSources, settingsOf } from "../../gateway/known-sources.ts";
import { Refusal, staleRevision } from "../../refusal.ts";
import { type Route, route } from "../route.ts";
import { revision, sourceRecordSchema } from "../schemas.ts";

async function recordOf(gateway: Gateway, caller: Caller, known: KnownSource): Promise<SourceRecord> {
  const { source, declared } = known;
  const permissions = sourcePermissions(gateway, caller, source.slug);
  const edits = permissions.includes("edit");
  const shared = typeof source.connection === "string" ? source.connection : undefined;
  const seesSettings = shared ? permissionsOn(caller, { type: "connection", id: shared }).includes("read") : edits;
  const { visible, secrets } = (await settingsOf(gateway, known)) ?? guard({});
  const masksInPage = can(source, "opensLocalFiles") && !declared && !source.include?.length;
  const connection = seesSettings ? visible : visible.direct ? { direct: true, url: visible.url } : {};
  return {
    slug: source.slug,
    source: {
      ...(await withVisibleParts(gateway, caller, source)),
      connection: typeof source.connection === "object" ? connection : shared,
      masking: edits ? source.masking : maskingForReaders(source.masking, masksInPage),
    },
    connection,
    secrets: seesSettings ? secrets : [],
    declared,
    permissions,
    revision: known.revision,
  };
}

function named(source: Source, slug: string): NamedSource {
  return { ...source, slug, name: source.name?.trim() || slug };
}

function refuseDeclared({ declared, source }: KnownSource): void {
  if (declared)
    throw new Refusal(403, `The operator declared the source "${source.slug}", so it cannot be changed here.`);
}

/** A snapshot that outlives its source is open to its maker, which must not give back a right that they had lost. */
async function keepSnapshot(store: Store, { id, ownerId }: StoredSnapshot, source: string): Promise<void> {
  if (ownerId === null) return;
  const maker = { roles: await rolesHeldBy(store, ownerId) };
  if (!permissionsOn(maker, { type: "source", id: source }).includes("use")) await disownSnapshot(store, id);
}

export const sourceRoutes: Route[] = [
  route({
    method: "GET",
    path: "sources",
    summary: "The sources that the caller may see",
    access: "signed-in",
    reply: z.array(sourceRecordSchema),
    async handle({ gateway, caller }) {
      const all = await listKnownSources(gateway);
      const visible = all.filter(({ source }) => sourcePermissions(gateway, caller, source.slug).includes("read"));
      return Promise.all(visible.map((known) => recordOf(gateway, caller, known)));
    },
  }),
  route({
    method: "POST",
    path: "sources",
    summary: "Create a source, which the caller then owns. It needs the right to use its connection",
    access: "source-manager",
    body: z.object({ source: sourceSchema }),
    reply: sourceRecordSchema,
    status: 201,
    async handle({ gateway, caller, author, body }) {
      const { slug } = body.source;
      if (slug === undefined) throw new UserError("source.slug: a source needs a slug, which names it in links.");
      const source = await admitSource(gateway, caller, named(body.source, slug));
      await checkSource((await connectNew(gateway, source)).source);
      await change(gateway, author, { action: "source.create", target: slug, detail: source.kind }, async (store) => {
        await createSource(store, source);
        if (gateway.declared.has(slug) || (!isAdmin(caller) && (await hasLeftovers(store, slug))))
          throw slugTaken(slug);
        if (caller.id) await grantRole(store, { type: "source", id: slug }, { type: "user", id: caller.id }, "owner");
      });
      const owner = asOwnerOf(caller, { type: "source", id: slug });
      return recordOf(gateway, owner, await openSource(gateway, owner, slug, "read"));
    },
  }),
  route({
    method: "GET",
    path: "sources/:slug",
    summary: "One source, without its secrets",
    access: "source:read",
    reply: sourceRecordSchema,
    handle: ({ gateway, caller, target }) => recordOf(gateway, caller, target),
  }),
  route({
    method: "PUT",
    path: "sources/:slug",
    summary: "Replace a source. Changing what it reads needs the right to use its connection",
    access: "source:edit",
    body: z.object({ source: sourceSchema, revision }),
    reply: sourceRecordSchema,
    async handle({ gateway, caller, author, target, body }) {
      refuseDeclared(target);
      const { slug } = target.source;
      if ((body.source.slug ?? slug) !== slug)
        throw new UserError("source.slug: it cannot change, since links hold it.");
      // The change is judged against this revision, so it must not be applied to any other.
      if (body.revision !== target.revision) throw staleRevision(`the source "${slug}"`);
      const next = named(body.source, slug);
      const source = await admitSource(gateway, caller, next, target);
      await checkSource((await connectNew(gateway, source)).source);
      const deed = { action: "source.update", target: slug, detail: changedKeys(target.source, next).join(", ") };
      await change(gateway, author, deed, (store) => updateSource(store, source, body.revision));
      return recordOf(gateway, caller, await openSource(gateway, caller, slug, "read"));
    },
  }),
  route({
    method: "DELETE",
    path: "sources/:slug",
    summary: "Delete a source with its views and roles. Its snapshots stay, unless someone with `use` asks otherwise",
    access: "source:edit",
    query: z.object({ snapshots: z.enum(["keep", "delete"]).default("keep") }),
    async handle({ gateway, caller, author, target, query }) {
      refuseDeclared(target);
      const { slug } = target.source;
      const purges = query.snapshots === "delete";
      if (purges) await openSource(gateway, caller, slug, "use");
      const deed = { action: "source.delete", target: slug, detail: purges ? "with its snapshots" : "" };
      const snapshots = await change(gateway, author, deed, async (store) => {
        const merged = await snapshotsWithPart(store, slug);
        const all = [...(await snapshotsOf(store, slug)), ...merged];
        // One that also holds rows which the caller may not read was never shown to them, and is not theirs to delete.
        const isSpared = (each: StoredSnapshot): boolean =>
          merged.includes(each) && !snapshotRights(gateway, caller, each).list;
        const purged = all.filter((each) => purges && !isSpared(each));
        for (const each of all)
          await (purged.includes(each) ? deleteSnapshot(store, each.id) : keepSnapshot(store, each, slug));
        await deleteSource(store, slug);
        return purged;
      });
      for (const { id } of snapshots) await removeSnapshotFile(gateway.catalog.dataDir, id);
    },
  }),
];
