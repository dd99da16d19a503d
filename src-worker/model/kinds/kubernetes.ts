import type { KeyTypes } from "../source/key-types.ts";
import type { Descriptor } from "./descriptor.ts";

export const kubernetes = {
  label: "Kubernetes",
  capabilities: ["hasEvents"],
  keys: ({ flag }: KeyTypes) => ({
    /** Whether events stand among the lines. Unless it is false, a viewer can choose otherwise. */
    events: flag,
  }),
  scopeKeys: ({ names, text }: KeyTypes) => ({
    contexts: names,
    namespaces: names,
    containers: names,
    namespace_label_selector: text,
    namespace_field_selector: text,
    label_selector: text,
    field_selector: text,
  }),
  connection: {
    keys: ({ text, flag, count }: KeyTypes) => ({
      /** A path on the gateway's machine, which the operator must have named. */
      kubeconfig: text,
      in_cluster: flag,
      max_concurrent_requests: count,
    }),
    /** A pasted kubeconfig, which may neither run a command nor read a file. */
    secretKeys: ["kubeconfig_text"],
  },
  columns: ["context", "namespace", "pod", "container", "node", "status", "labels", "annotations"],
  placeColumns: ["context", "namespace", "pod", "container"],
  placeName: "container",
  originColumn: "pod",
  defaultFrom: "now-15m",
  scopeLevels: [
    { key: "contexts", what: "contexts" },
    { key: "namespaces", what: "namespaces" },
    { key: "workloads", what: "workloads" },
    { key: "pods", what: "pods" },
    { key: "container", what: "containers" },
  ],
} as const satisfies Descriptor;
