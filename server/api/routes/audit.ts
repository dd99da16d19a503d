import * as z from "zod";
import { listEvents } from "../../catalog/audit.ts";
import { auditEventSchema } from "../../contract/roles.ts";
import { type Route, route } from "../route.ts";

export const auditRoutes: Route[] = [
  route({
    method: "GET",
    path: "audit",
    summary: "The audit log, newest first. For the next page, give the last `id` as `before`",
    access: "admin",
    query: z.object({
      before: z.coerce.number().int().optional(),
      containing: z.string().optional(),
      limit: z.coerce.number().int().min(1).max(1000).default(100),
    }),
    reply: z.array(auditEventSchema),
    handle: ({ gateway, query }) => listEvents(gateway.catalog, query),
  }),
];
