import * as z from "zod";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { fitsAny } from "../containers/choice.ts";
import type { DockerClient } from "./client.ts";

export const PROJECT_LABEL = "com.docker.compose.project";

const summaries = z.array(
  z.object({
    Id: z.string().regex(/^\w+$/),
    Names: z.array(z.string()).nullish(),
    Image: z.string().nullish(),
    State: z.string().nullish(),
    Labels: z.record(z.string(), z.string()).nullish(),
  }),
);

export interface DockerContainer {
  id: string;
  name: string;
  image: string;
  state: string;
  labels: Record<string, string>;
}

function hasLabel(labels: Record<string, string>, wanted: string): boolean {
  const split = wanted.indexOf("=");
  return split < 0 ? Object.hasOwn(labels, wanted) : labels[wanted.slice(0, split)] === wanted.slice(split + 1);
}

/** Names and projects each add containers, and labels narrow them. */
function isInScope({ name, labels }: DockerContainer, scope: Source["scope"] = {}): boolean {
  const { containers = [], projects = [] } = scope;
  const isNamed = containers.length > 0 ? fitsAny(containers, name) : projects.length === 0;
  return (
    (isNamed || projects.includes(labels[PROJECT_LABEL] ?? "")) &&
    (scope.labels ?? []).every((wanted) => hasLabel(labels, wanted))
  );
}

/** The containers within a source's scope, stopped ones too, by name. No other is ever asked for. */
export async function listContainers(
  client: DockerClient,
  source: Source,
  signal: AbortSignal,
): Promise<DockerContainer[]> {
  return (await client.json(summaries, "/containers/json", { all: 1 }, signal))
    .map(({ Id, Names, Image, State, Labels }) => ({
      id: Id,
      // A linked container also has names such as /web/db.
      name: Names?.find((name) => name.lastIndexOf("/") === 0)?.slice(1) ?? Names?.[0] ?? Id.slice(0, 12),
      image: Image ?? "",
      state: State ?? "",
      labels: Labels ?? {},
    }))
    .filter((container) => isInScope(container, source.scope))
    .sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
}
