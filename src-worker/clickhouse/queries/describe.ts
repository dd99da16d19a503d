import { printPath } from "../../language/print.ts";
import type { Description } from "../protocol.ts";
import type { Layout } from "../schema/layout.ts";
import { plainName } from "../schema/roles.ts";

const STREAM_COLUMN =
  /^(?:k8s|kubernetes)?(?:namespace|pod|container|host|service|app|application|instance|file|logfile)(?:name|id|path)?$/;
const STREAM_RESOURCES = ["host.name", "k8s.namespace.name", "k8s.pod.name", "k8s.container.name", "container.id"];

function usualStreamFields({ columns, openTelemetry }: Layout): string {
  const paths = [
    ...columns.filter(({ name }) => STREAM_COLUMN.test(plainName(name))).map(({ name }) => [name]),
    ...(openTelemetry ? STREAM_RESOURCES.map((key) => ["resource", key]) : []),
  ];
  return paths.map(printPath).join(", ");
}

export function describe(layout: Layout): Description {
  return {
    columns: layout.columns.map(({ name }) => name),
    bodyColumn: layout.body?.name ?? null,
    attributesColumn: layout.attributes?.name ?? null,
    resourceColumn: layout.resource?.name ?? null,
    streamFields: layout.source.stream_fields?.trim() ?? usualStreamFields(layout),
    nanosPerTick: Number(layout.time.nanosPerTick),
    caveats: layout.caveats,
  };
}
