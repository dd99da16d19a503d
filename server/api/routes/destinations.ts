import * as z from "zod";
import { post } from "../../alerts/post.ts";
import { homeOf } from "../../ask/at-gateway.ts";
import { newId } from "../../catalog/catalog.ts";
import {
  createDestination,
  deleteDestination,
  listDestinations,
  updateDestination,
} from "../../catalog/destinations.ts";
import {
  DESTINATION_KINDS,
  destinationSchema,
  NOTICE_VERSION,
  type Notice,
  trialSchema,
} from "../../contract/alerts.ts";
import { change, record } from "../../gateway/change.ts";
import { type Route, route } from "../route.ts";
import { label } from "../schemas.ts";

const MAX_URL_LENGTH = 2000;

const url = z
  .string()
  .trim()
  .max(MAX_URL_LENGTH)
  .refine((text) => /^https?:\/\//i.test(text) && URL.canParse(text), "is not an http or https URL")
  .describe("It is stored encrypted, and never shown again");

function testNotice(name: string, home: string): Notice {
  const at = new Date().toISOString();
  return {
    version: NOTICE_VERSION,
    id: newId(),
    incident: newId(),
    status: "test",
    rule: { id: "test", name, source: "Logloupe", query: "", condition: "None" },
    summary: "This destination works",
    value: null,
    since: at,
    at,
    groups: [],
    lines: [],
    link: `${home}alerts`,
  };
}

export const destinationRoutes: Route[] = [
  route({
    method: "GET",
    path: "destinations",
    summary: "Where alerts can send notices, without the URLs",
    access: "signed-in",
    reply: z.array(destinationSchema),
    handle: ({ gateway }) => listDestinations(gateway.catalog),
  }),
  route({
    method: "POST",
    path: "destinations",
    summary: "Add a destination",
    access: "destination-manager",
    body: z.strictObject({ name: label, kind: z.enum(DESTINATION_KINDS), url }),
    reply: destinationSchema,
    status: 201,
    async handle({ gateway, author, body }) {
      const deed = { action: "destination.create", target: body.name, detail: body.kind };
      return { ...body, id: await change(gateway, author, deed, (store) => createDestination(store, body)) };
    },
  }),
  route({
    method: "PUT",
    path: "destinations/:id",
    summary: "Rename a destination, or give it another URL",
    access: "destination:edit",
    body: z.object({ name: label, url: url.optional() }),
    reply: destinationSchema,
    async handle({ gateway, author, target, body }) {
      const deed = { action: "destination.update", target: body.name, detail: body.url ? "url" : "" };
      await change(gateway, author, deed, (store) => updateDestination(store, target.id, body));
      return { ...target, name: body.name };
    },
  }),
  route({
    method: "DELETE",
    path: "destinations/:id",
    summary: "Delete a destination, and the notices that wait for it",
    access: "destination:edit",
    handle: ({ gateway, author, target }) =>
      change(gateway, author, { action: "destination.delete", target: target.name }, (store) =>
        deleteDestination(store, target.id),
      ),
  }),
  route({
    method: "POST",
    path: "destinations/:id/test",
    summary: "Send a test notice, once",
    access: "destination:edit",
    reply: trialSchema,
    async handle(call) {
      const { gateway, author, target, request } = call;
      await record(gateway, author, { action: "destination.test", target: target.name });
      return {
        destination: target.name,
        error: await post(target, testNotice(target.name, homeOf(call)), request.signal),
      };
    },
  }),
];
