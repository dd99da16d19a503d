import type { KeyTypes } from "../source/key-types.ts";
import { type Descriptor, tlsKeys } from "./descriptor.ts";

export const docker = {
  label: "Docker",
  capabilities: ["hasEvents"],
  keys: ({ flag }: KeyTypes) => ({
    /** Whether events stand among the lines. Unless it is false, a viewer can choose otherwise. */
    events: flag,
  }),
  scopeKeys: ({ names }: KeyTypes) => ({
    /** Container names, in which `*` stands for any text. */
    containers: names,
    /** Docker Compose projects, whose containers are added to the named ones. */
    projects: names,
    /** As `key` or `key=value`; a container needs all of them. */
    labels: names,
  }),
  connection: {
    keys: (types: KeyTypes) => ({
      /** `unix:///path`, `tcp://host:port` or `https://host:port`. */
      address: types.text,
      max_concurrent_requests: types.count,
      ...tlsKeys(types),
    }),
    secretKeys: ["client_key"],
    initial: { address: "unix:///var/run/docker.sock" },
  },
  columns: ["container_name", "container_id", "container_short_id", "stream", "status", "labels"],
  placeColumns: ["container_id", "container_name"],
  placeName: "container",
  originColumn: "container_name",
  defaultFrom: "now-15m",
  scopeLevels: [{ key: "container", what: "containers" }],
} as const satisfies Descriptor;
