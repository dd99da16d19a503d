import manifest from "../../../package.json" with { type: "json" };
import { canCreateSources, canManageConnections, isAdmin } from "../../access/caller.ts";
import { sources } from "../../catalog/schema.ts";
import { Refusal } from "../../refusal.ts";
import { type Route, route } from "../route.ts";
import { infoSchema } from "../schemas.ts";

export const statusRoutes: Route[] = [
  route({
    method: "GET",
    path: "info",
    summary: "The gateway's version and mode, and who the caller is",
    access: "anyone",
    reply: infoSchema,
    async handle({ gateway: { settings, accounts }, caller }) {
      const makesSources = caller !== null && canCreateSources(caller);
      const makesConnections = caller !== null && canManageConnections(caller);
      return {
        version: manifest.version,
        mode: accounts ? ("team" as const) : ("single" as const),
        user: caller?.id ? { id: caller.id, name: caller.name, admin: isAdmin(caller) } : null,
        canCreateSources: makesSources,
        canManageConnections: makesConnections,
        allowedFolders: makesSources ? settings.allowFolder : [],
        allowedKubeconfigs: makesConnections ? settings.allowKubeconfig : [],
        allowedSsh: makesConnections ? settings.allowSsh : [],
        allowsJournal: makesSources && settings.allowJournal,
        memoryBudgetMb: settings.memoryBudgetMb ?? null,
      };
    },
  }),
  route({
    method: "GET",
    path: "/liveness",
    summary: "Answers `ok` while the process runs",
    access: "anyone",
    reply: "text/plain",
    handle: async () => new Response("ok"),
  }),
  route({
    method: "GET",
    path: "/readiness",
    summary: "Answers `ok` while the catalog can be read and the gateway is not stopping, else 503",
    access: "anyone",
    reply: "text/plain",
    async handle({ gateway }) {
      if (gateway.stopping) throw new Refusal(503, "The gateway is stopping.");
      try {
        await gateway.catalog.db.$count(sources);
      } catch {
        throw new Refusal(503, "The catalog cannot be read.");
      }
      return new Response("ok");
    },
  }),
  route({
    method: "GET",
    path: "/metrics",
    summary: "The gateway's own metrics for Prometheus, where they are switched on",
    access: "signed-in",
    reply: "text/plain",
    async handle({ gateway: { metrics } }) {
      if (!metrics.scrape) throw new Refusal(404, "Metrics are off. Start the gateway with --metrics.");
      return new Response(await metrics.scrape(), { headers: { "Content-Type": "text/plain; version=0.0.4" } });
    },
  }),
];
