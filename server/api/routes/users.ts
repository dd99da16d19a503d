import * as z from "zod";
import { keepingAnAdmin } from "../../access/last-admin.ts";
import { hashPassword, passwordSchema, usernameSchema } from "../../accounts/credentials.ts";
import {
  createUser,
  deleteUser,
  describeUser,
  listUsers,
  setPasswordHash,
  updateUser,
  userWithId,
} from "../../catalog/users.ts";
import { tokenSchema, userSchema } from "../../contract/roles.ts";
import { change } from "../../gateway/change.ts";
import { type Route, route } from "../route.ts";
import { MAX_LABEL_LENGTH } from "../schemas.ts";
import { tokenRecords } from "./account.ts";

const details = z.object({
  name: z.string().trim().max(MAX_LABEL_LENGTH).optional(),
  email: z.email("not an email address").nullable().optional(),
  password: passwordSchema.optional(),
});

export const userRoutes: Route[] = [
  route({
    method: "GET",
    path: "users",
    summary: "All users",
    access: "admin",
    reply: z.array(userSchema),
    handle: ({ gateway }) => listUsers(gateway.catalog),
  }),
  route({
    method: "POST",
    path: "users",
    summary: "Create a user. Without a password, they sign in through a provider that vouches for their email address",
    access: "admin",
    body: details.extend({ username: usernameSchema }),
    reply: userSchema,
    status: 201,
    async handle({ gateway, author, body: { password, ...fields } }) {
      const hash = password && (await hashPassword(password));
      return change(gateway, author, { action: "user.create", target: fields.username }, async (store) => {
        const user = await createUser(store, fields);
        if (hash) await setPasswordHash(store, user.id, hash);
        return describeUser(store, user);
      });
    },
  }),
  route({
    method: "PATCH",
    path: "users/:id",
    summary: "Change a user. A new password ends their sessions, and disabling them revokes their tokens too",
    access: "admin",
    body: details.extend({ disabled: z.boolean().optional() }),
    reply: userSchema,
    async handle({ gateway, author, params, body }) {
      const { id, username } = await userWithId(gateway.catalog, params.id);
      const hash = body.password && (await hashPassword(body.password));
      const changed = Object.keys(body).map((key) => (key === "disabled" && !body.disabled ? "enabled" : key));
      await change(
        gateway,
        author,
        { action: "user.update", target: username, detail: changed.join(", ") },
        keepingAnAdmin(async (store) => {
          await updateUser(store, id, { name: body.name, contact: body.email, disabled: body.disabled });
          if (hash) await setPasswordHash(store, id, hash);
        }),
      );
      return describeUser(gateway.catalog, await userWithId(gateway.catalog, id));
    },
  }),
  route({
    method: "DELETE",
    path: "users/:id",
    summary: "Delete a user with their roles, tokens and personal views",
    access: "admin",
    async handle({ gateway, author, params }) {
      const { id, username } = await userWithId(gateway.catalog, params.id);
      await change(
        gateway,
        author,
        { action: "user.delete", target: username },
        keepingAnAdmin((store) => deleteUser(store, id)),
      );
    },
  }),
  route({
    method: "GET",
    path: "tokens",
    summary: "Everyone's API tokens",
    access: "admin",
    reply: z.array(tokenSchema),
    handle: ({ gateway }) => tokenRecords(gateway),
  }),
];
