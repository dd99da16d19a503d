import { open, rm } from "node:fs/promises";
import { Readable } from "node:stream";
import * as z from "zod";
import { UserError } from "../../../src-worker/model/errors.ts";
import { pickedParts } from "../../../src-worker/model/source/parts.ts";
import { partKeysOf } from "../../access/parts.ts";
import { snapshotRights } from "../../access/targets.ts";
import { newId } from "../../catalog/catalog.ts";
import {
  createSnapshot,
  deleteSnapshot,
  listSnapshots,
  removeSnapshotFile,
  type StoredSnapshot,
  snapshotPath,
  snapshotsOf,
  snapshotsWithPart,
  startsLikeSnapshot,
  writeSnapshotFile,
} from "../../catalog/snapshots.ts";
import { PAGE_SOURCES } from "../../catalog/sources.ts";
import type { SnapshotRecord } from "../../contract/records.ts";
import { change, record } from "../../gateway/change.ts";
import { findKnownSource } from "../../gateway/known-sources.ts";
import { keyOf, slugOf } from "../../gateway/source-keys.ts";
import { Refusal } from "../../refusal.ts";
import { limitedBody } from "../body.ts";
import { type Call, type Route, route } from "../route.ts";
import { label, snapshotRecordSchema } from "../schemas.ts";

type Asker = Pick<Call<"signed-in">, "gateway" | "caller">;

async function recordOf({ gateway, caller }: Asker, snapshot: StoredSnapshot): Promise<SnapshotRecord> {
  const { parts: _parts, ...shown } = snapshot;
  const source = slugOf(snapshot.source);
  const exists = PAGE_SOURCES.includes(source) || (await findKnownSource(gateway, source)) !== undefined;
  return {
    ...shown,
    source,
    createdAt: snapshot.createdAt.toISOString(),
    deletable: snapshotRights(gateway, caller, snapshot).delete,
    sourceGone: snapshot.detached || !exists || keyOf(gateway, source) !== snapshot.source,
  };
}

function listed(call: Asker, snapshots: StoredSnapshot[]): Promise<SnapshotRecord[]> {
  const visible = snapshots.filter((snapshot) => snapshotRights(call.gateway, call.caller, snapshot).list);
  return Promise.all(visible.map((snapshot) => recordOf(call, snapshot)));
}

export const snapshotRoutes: Route[] = [
  route({
    method: "GET",
    path: "snapshots",
    summary: "The snapshots that the caller may see, newest first, with those whose source is gone",
    access: "signed-in",
    reply: z.array(snapshotRecordSchema),
    handle: async (call) => listed(call, await listSnapshots(call.gateway.catalog)),
  }),
  route({
    method: "GET",
    path: "sources/:slug/snapshots",
    summary: "A source's snapshots, newest first, and then those of merged sources that hold its rows",
    access: "slug:use",
    reply: z.array(snapshotRecordSchema),
    async handle(call) {
      const [{ catalog }, key] = [call.gateway, keyOf(call.gateway, call.target)];
      return listed(call, [...(await snapshotsOf(catalog, key)), ...(await snapshotsWithPart(catalog, key))]);
    },
  }),
  route({
    method: "POST",
    path: "sources/:slug/snapshots",
    summary: "Keep a snapshot file under a link",
    access: "slug:use",
    query: z.object({
      name: label,
      parts: z
        .string()
        .max(2000)
        .default("")
        .describe("Of a merged source: the slugs of the parts that were read, joined by +"),
    }),
    upload: true,
    reply: snapshotRecordSchema,
    status: 201,
    async handle({ gateway, caller, author, target: slug, query: { name, parts: held }, request }) {
      const readable = await partKeysOf(gateway, caller, slug);
      // The page may hold the rows of a part that has been taken out of the source since.
      const parts = readable && [
        ...new Set([...readable, ...(pickedParts(`${held}+`) ?? []).map((each) => keyOf(gateway, each))]),
      ];
      const id = newId();
      const path = snapshotPath(gateway.catalog.dataDir, id);
      const bytes = await writeSnapshotFile(path, limitedBody(request, gateway.settings, "maxSnapshotMb"));
      const source = keyOf(gateway, slug);
      const snapshot = { id, source, parts, detached: false, name, bytes, ownerId: caller.id, createdAt: new Date() };
      try {
        if (!(await startsLikeSnapshot(path))) throw new UserError("The request's body is not a Logloupe snapshot.");
        const deed = { action: "snapshot.create", target: slug, detail: name };
        await change(gateway, author, deed, (store) => createSnapshot(store, snapshot));
      } catch (error) {
        await rm(path);
        throw error;
      }
      return recordOf({ gateway, caller }, { ...snapshot, owner: caller.id && caller.username });
    },
  }),
  route({
    method: "GET",
    path: "snapshots/:id",
    summary: "What a snapshot is",
    access: "snapshot:read",
    reply: snapshotRecordSchema,
    handle: (call) => recordOf(call, call.target),
  }),
  route({
    method: "GET",
    path: "snapshots/:id/file",
    summary: "A snapshot's file",
    access: "snapshot:read",
    reply: "application/octet-stream",
    async handle({ gateway, author, target, request }) {
      const headers = { "Content-Type": "application/octet-stream", "Content-Length": String(target.bytes) };
      if (request.method === "HEAD") return new Response(null, { headers });
      await record(gateway, author, { action: "snapshot.open", target: slugOf(target.source), detail: target.name });
      const file = await open(snapshotPath(gateway.catalog.dataDir, target.id)).catch(() => {
        throw new Refusal(404, "This snapshot's file is missing from the gateway's data folder.");
      });
      return new Response(Readable.toWeb(file.createReadStream()) as ReadableStream, { headers });
    },
  }),
  route({
    method: "DELETE",
    path: "snapshots/:id",
    summary: "Delete a snapshot",
    access: "snapshot:delete",
    async handle({ gateway, author, target: { id, source, name } }) {
      const deed = { action: "snapshot.delete", target: slugOf(source), detail: name };
      await change(gateway, author, deed, (store) => deleteSnapshot(store, id));
      await removeSnapshotFile(gateway.catalog.dataDir, id);
    },
  }),
];
