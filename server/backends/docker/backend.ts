import * as z from "zod";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import { fleetFeed, recentOf } from "../containers/fleet-feed.ts";
import type { LineKind } from "../lines/line-kind.ts";
import { DockerClient } from "./client.ts";
import { listContainers, PROJECT_LABEL } from "./containers.ts";
import { dockerFleet } from "./fleet.ts";

export const lineKind: LineKind = {
  feed: (source) => fleetFeed(async ({ scope }) => dockerFleet(source, scope)),
  recent: (source, _reach, signal) => recentOf(async () => dockerFleet(source, {}), signal),

  async describe(source, _reach, signal) {
    const client = new DockerClient(source.connection);
    const { Version } = await client.json(z.object({ Version: z.string() }), "/version", {}, signal);
    const containers = await listContainers(client, source, signal);
    const running = containers.filter(({ state }) => state === "running").length;
    return { message: `${client.product} ${Version}: ${countOf(containers.length, "container")}, ${running} running` };
  },

  async browse(source, { what }, _reach, signal) {
    if (what !== "containers") throw new UserError(`A Docker source lists containers, not ${what}`);
    const containers = await listContainers(new DockerClient(source.connection), source, signal);
    const items = containers.map(({ name, state, image, labels }) => ({
      value: name,
      group: labels[PROJECT_LABEL],
      state,
      detail: image,
      labels,
    }));
    return { items, notes: [] };
  },
};
