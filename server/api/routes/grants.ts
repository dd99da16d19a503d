import * as z from "zod";
import { UserError } from "../../../src-worker/model/errors.ts";
import { keepingAnAdmin } from "../../access/last-admin.ts";
import { EVERYONE, grantRole, listBindings, listSubjects, revokeRole } from "../../catalog/bindings.ts";
import {
  grantSchema,
  type NamedSubject,
  namedSubjectSchema,
  subjectSchema,
  type Target,
  type TargetType,
} from "../../contract/roles.ts";
import { change } from "../../gateway/change.ts";
import type { Gateway } from "../../gateway/gateway.ts";
import { keyOf } from "../../gateway/source-keys.ts";
import { notFound } from "../../refusal.ts";
import { type Route, route } from "../route.ts";

function describe(role: string, { type, name }: NamedSubject): string {
  return `${role}: ${type === "everyone" ? type : `${type} ${name}`}`;
}

/** The same three routes for each kind of thing that roles are held on. */
function routesFor(path: string, access: "admin" | "source:grant" | "connection:grant", type: TargetType): Route[] {
  const nameIn = ({ slug, name }: Record<string, string>): string => slug ?? name ?? "";
  const targetOf = (gateway: Gateway, params: Record<string, string>): Target => ({
    type,
    id: type === "source" ? keyOf(gateway, nameIn(params)) : nameIn(params),
  });
  return [
    route({
      method: "GET",
      path,
      summary: `Who holds which role on the ${type}`,
      access,
      reply: z.array(grantSchema),
      handle: ({ gateway, params }) => listBindings(gateway.catalog, targetOf(gateway, params)),
    }),
    route({
      method: "POST",
      path,
      summary: `Give a role on the ${type}`,
      access,
      body: z.object({ subject: subjectSchema, role: z.string() }),
      async handle({ gateway, author, params, body }) {
        const target = targetOf(gateway, params);
        const subjects = await listSubjects(gateway.catalog);
        const subject = subjects.find(({ type, id }) => type === body.subject.type && id === body.subject.id);
        if (!subject)
          throw new UserError(`subject: there is no ${body.subject.type} with the id "${body.subject.id}".`);
        if (subject === EVERYONE && body.role === "admin") {
          throw new UserError("Everyone who signs in cannot be an admin. Give the role to a user or a group.");
        }
        const deed = { action: `${type}.grant`, target: nameIn(params), detail: describe(body.role, subject) };
        await change(gateway, author, deed, (store) => grantRole(store, target, subject, body.role));
      },
    }),
    route({
      method: "DELETE",
      path: `${path}/:grant`,
      summary: `Take back a role on the ${type}`,
      access,
      async handle({ gateway, author, params }) {
        const target = targetOf(gateway, params);
        const grant = (await listBindings(gateway.catalog, target)).find(({ id }) => id === params.grant);
        if (!grant) throw notFound("such grant");
        const deed = { action: `${type}.revoke`, target: nameIn(params), detail: describe(grant.role, grant.subject) };
        await change(
          gateway,
          author,
          deed,
          keepingAnAdmin((store) => revokeRole(store, grant.id)),
        );
      },
    }),
  ];
}

export const grantRoutes: Route[] = [
  route({
    method: "GET",
    path: "subjects",
    summary: "The users and groups that a role can be given to",
    access: "granter",
    reply: z.array(namedSubjectSchema),
    handle: ({ gateway }) => listSubjects(gateway.catalog),
  }),
  ...routesFor("grants", "admin", "gateway"),
  ...routesFor("sources/:slug/grants", "source:grant", "source"),
  ...routesFor("connections/:name/grants", "connection:grant", "connection"),
];
