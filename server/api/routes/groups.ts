import * as z from "zod";
import { keepingAnAdmin } from "../../access/last-admin.ts";
import type { Store } from "../../catalog/catalog.ts";
import {
  addMember,
  deleteGroup,
  ensureGroup,
  findGroup,
  type Group,
  listGroups,
  removeMember,
} from "../../catalog/groups.ts";
import { userWithId } from "../../catalog/users.ts";
import { groupSchema } from "../../contract/roles.ts";
import { change } from "../../gateway/change.ts";
import { notFound, Refusal } from "../../refusal.ts";
import { type Route, route } from "../route.ts";
import { label } from "../schemas.ts";

async function groupWithId(store: Store, id = ""): Promise<Group> {
  const group = await findGroup(store, { id });
  if (!group) throw notFound("such group");
  return group;
}

function membershipRoute(method: "PUT" | "DELETE", summary: string, action: string, apply: typeof addMember): Route {
  return route({
    method,
    path: "groups/:id/members/:user",
    summary,
    access: "admin",
    async handle({ gateway, author, params }) {
      const group = await groupWithId(gateway.catalog, params.id);
      const user = await userWithId(gateway.catalog, params.user);
      const deed = { action, target: group.name, detail: user.username };
      await change(
        gateway,
        author,
        deed,
        keepingAnAdmin((store) => apply(store, group.id, user.id)),
      );
    },
  });
}

export const groupRoutes: Route[] = [
  route({
    method: "GET",
    path: "groups",
    summary: "The groups and their members",
    access: "admin",
    reply: z.array(groupSchema),
    handle: ({ gateway }) => listGroups(gateway.catalog),
  }),
  route({
    method: "POST",
    path: "groups",
    summary: "Create a group",
    access: "admin",
    body: z.object({ name: label }),
    reply: groupSchema,
    status: 201,
    handle: ({ gateway, author, body: { name } }) =>
      change(gateway, author, { action: "group.create", target: name }, async (store) => {
        if (await findGroup(store, { name })) throw new Refusal(409, `A group named "${name}" exists already.`);
        return { ...(await ensureGroup(store, name)), members: [] };
      }),
  }),
  route({
    method: "DELETE",
    path: "groups/:id",
    summary: "Delete a group and the roles that it holds",
    access: "admin",
    async handle({ gateway, author, params }) {
      const { id, name } = await groupWithId(gateway.catalog, params.id);
      await change(
        gateway,
        author,
        { action: "group.delete", target: name },
        keepingAnAdmin((store) => deleteGroup(store, id)),
      );
    },
  }),
  membershipRoute("PUT", "Add a user to a group", "group.add", addMember),
  membershipRoute("DELETE", "Take a user out of a group", "group.remove", removeMember),
];
