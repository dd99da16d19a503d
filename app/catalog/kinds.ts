import { type Icon, IconBrandDocker, IconDatabase, IconFileText, IconSteeringWheel } from "@tabler/icons-react";
import type { ConnectionSettings } from "../../src-worker/model/source/connection.ts";
import type { Source, SourceKind } from "../../src-worker/model/source/source.ts";

interface Kind {
  label: string;
  summary: string;
  Icon: Icon;
  /** What a new connection starts with. */
  connection?: ConnectionSettings;
}

/** In the order that the wizard offers them. */
export const KINDS: Record<SourceKind, Kind> = {
  docker: {
    label: "Docker",
    summary: "Containers of one engine",
    Icon: IconBrandDocker,
    connection: { address: "unix:///var/run/docker.sock" },
  },
  kubernetes: { label: "Kubernetes", summary: "Pods of your clusters", Icon: IconSteeringWheel, connection: {} },
  clickhouse: { label: "ClickHouse", summary: "A table of any size", Icon: IconDatabase, connection: {} },
  file: { label: "Files", summary: "Server or local files", Icon: IconFileText },
};

export function addressOf(settings: ConnectionSettings): string {
  return settings.address ?? settings.url ?? settings.kubeconfig ?? (settings.in_cluster ? "in-cluster account" : "");
}

/** Where a source's logs are, in a few words. */
export function placeOf(source: Source): string {
  if (source.kind === "file") return source.include?.join(", ") || "files opened in the browser";
  const connection = typeof source.connection === "string" ? source.connection : addressOf(source.connection ?? {});
  return [connection, [source.database, source.table].filter(Boolean).join(".")].filter(Boolean).join(" · ");
}
