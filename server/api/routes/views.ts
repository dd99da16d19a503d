import * as z from "zod";
import type { Caller } from "../../access/caller.ts";
import { sourcePermissions, viewRights } from "../../access/targets.ts";
import type { Deed } from "../../catalog/audit.ts";
import { createView, deleteView, findView, listViews, type StoredView, updateView } from "../../catalog/views.ts";
import type { SavedView, ViewScope } from "../../contract/records.ts";
import { change } from "../../gateway/change.ts";
import type { Gateway } from "../../gateway/gateway.ts";
import { keyOf, slugOf } from "../../gateway/source-keys.ts";
import { notFound, Refusal } from "../../refusal.ts";
import { type Route, route } from "../route.ts";
import { description, label, revision, savedViewSchema, viewScope } from "../schemas.ts";

const viewSchema = z.object({ name: label, description, scope: viewScope, state: z.string() });

function recordOf(gateway: Gateway, caller: Caller, view: StoredView): SavedView {
  return { ...view, source: slugOf(view.source), editable: viewRights(gateway, caller, view).edit };
}

/** Admins read the audit log, and may not see a personal view. */
function deedOn(action: string, source: string, { name, scope }: Pick<StoredView, "name" | "scope">): Deed {
  return { action, target: slugOf(source), detail: scope === "personal" ? "a personal view" : name };
}

async function reread(gateway: Gateway, caller: Caller, slug: string): Promise<SavedView> {
  const view = await findView(gateway.catalog, slug);
  if (!view) throw notFound(`view "${slug}"`);
  return recordOf(gateway, caller, view);
}

function checkScope(gateway: Gateway, caller: Caller, source: string, scope: ViewScope): void {
  const held = sourcePermissions(gateway, caller, source);
  if (!held.includes("read")) {
    throw new Refusal(
      403,
      "A view cannot be saved while this timeline names a source that you cannot see. Take it out.",
    );
  }
  if (scope === "source" && !held.includes("edit")) {
    throw new Refusal(403, "Only those who may change a source can save its own views. Share this one instead.");
  }
}

export const viewRoutes: Route[] = [
  route({
    method: "GET",
    path: "sources/:slug/views",
    summary: "A source's saved views, without other people's personal ones",
    access: "slug:read",
    reply: z.array(savedViewSchema),
    async handle({ gateway, caller, target }) {
      const views = await listViews(gateway.catalog, keyOf(gateway, target));
      return views
        .filter((view) => viewRights(gateway, caller, view).read)
        .map((view) => recordOf(gateway, caller, view));
    },
  }),
  route({
    method: "POST",
    path: "sources/:slug/views",
    summary: "Save a view. The scope `source` needs `edit`",
    access: "slug:read",
    body: viewSchema,
    reply: savedViewSchema,
    status: 201,
    async handle({ gateway, caller, author, target, body }) {
      checkScope(gateway, caller, target, body.scope);
      const slug = await change(gateway, author, deedOn("view.create", target, body), (store) =>
        createView(store, { ...body, source: keyOf(gateway, target), ownerId: caller.id }),
      );
      return reread(gateway, caller, slug);
    },
  }),
  route({
    method: "GET",
    path: "views/:view",
    summary: "One saved view",
    access: "view:read",
    reply: savedViewSchema,
    handle: async ({ gateway, caller, target }) => recordOf(gateway, caller, target),
  }),
  route({
    method: "PUT",
    path: "views/:view",
    summary: "Replace a view. Its slug stays",
    access: "view:edit",
    body: viewSchema.extend({ revision }),
    reply: savedViewSchema,
    async handle({ gateway, caller, author, target, body: { revision: expected, ...content } }) {
      checkScope(gateway, caller, slugOf(target.source), content.scope);
      // Whoever takes a view from the source would otherwise hand it to its first author, and lose it.
      const ownerId = target.scope === "source" && content.scope !== "source" ? caller.id : target.ownerId;
      await change(gateway, author, deedOn("view.update", target.source, content), (store) =>
        updateView(store, target.slug, { ...content, ownerId }, expected),
      );
      return reread(gateway, caller, target.slug);
    },
  }),
  route({
    method: "DELETE",
    path: "views/:view",
    summary: "Delete a view",
    access: "view:edit",
    handle: ({ gateway, author, target }) =>
      change(gateway, author, deedOn("view.delete", target.source, target), (store) => deleteView(store, target.slug)),
  }),
];
