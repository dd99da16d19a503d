import * as z from "zod";
import type { Caller } from "../../access/caller.ts";
import { sourcePermissions, viewRights } from "../../access/targets.ts";
import { createView, deleteView, findView, listViews, type StoredView, updateView } from "../../catalog/views.ts";
import type { SavedView, ViewScope } from "../../contract/records.ts";
import { change } from "../../gateway/change.ts";
import type { Gateway } from "../../gateway/gateway.ts";
import { notFound, Refusal } from "../../refusal.ts";
import { type Route, route } from "../route.ts";
import { description, label, revision, savedViewSchema, viewScope } from "../schemas.ts";

const viewSchema = z.object({ name: label, description, scope: viewScope, state: z.string() });

function recordOf(gateway: Gateway, caller: Caller, view: StoredView): SavedView {
  return { ...view, editable: viewRights(gateway, caller, view).edit };
}

async function reread(gateway: Gateway, caller: Caller, slug: string): Promise<SavedView> {
  const view = await findView(gateway.catalog, slug);
  if (!view) throw notFound(`view "${slug}"`);
  return recordOf(gateway, caller, view);
}

function checkScope(gateway: Gateway, caller: Caller, source: string, scope: ViewScope): void {
  if (scope === "source" && !sourcePermissions(gateway, caller, source).includes("edit")) {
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
      const views = await listViews(gateway.catalog, target);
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
      const slug = await change(gateway, author, { action: "view.create", target, detail: body.name }, (store) =>
        createView(store, { ...body, source: target, ownerId: caller.id }),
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
      checkScope(gateway, caller, target.source, content.scope);
      // Whoever takes a view from the source would otherwise hand it to its first author, and lose it.
      const ownerId = target.scope === "source" && content.scope !== "source" ? caller.id : target.ownerId;
      await change(gateway, author, { action: "view.update", target: target.source, detail: content.name }, (store) =>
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
    handle: ({ gateway, author, target: { slug, source, name } }) =>
      change(gateway, author, { action: "view.delete", target: source, detail: name }, (store) =>
        deleteView(store, slug),
      ),
  }),
];
