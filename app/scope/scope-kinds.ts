import type { ScopeChoice } from "../../src-worker/model/feed.ts";
import type { SourceKind } from "../../src-worker/model/source/source.ts";

export interface ScopeLevel {
  /** The key in a `ScopeChoice`. */
  key: string;
  /** What the gateway is asked to list, which is also the plural that people read. */
  what: string;
}

/** Widest first: what is chosen at one level narrows the lists of those after it. */
export const SCOPE_LEVELS: Record<SourceKind, readonly ScopeLevel[]> = {
  file: [{ key: "file", what: "files" }],
  docker: [{ key: "container", what: "containers" }],
  kubernetes: [
    { key: "contexts", what: "contexts" },
    { key: "namespaces", what: "namespaces" },
    { key: "workloads", what: "workloads" },
    { key: "pods", what: "pods" },
    { key: "container", what: "containers" },
  ],
  clickhouse: [],
};

export const POD_SELECTORS = [
  { key: "pods_label_selector", label: "Label selector", example: "app=shop,tier!=cache" },
  { key: "pods_field_selector", label: "Field selector", example: "spec.nodeName=node-1" },
  { key: "pods_flyql_filter", label: "Query over the pod object", example: 'status.phase = "Running"' },
] as const;

/** `All containers`, `api, edge`, `prod / 3 pods, previous run`. */
export function describeScope(kind: SourceKind, scope: ScopeChoice): string {
  const parts = SCOPE_LEVELS[kind].flatMap(({ key, what }) => {
    const values = scope[key] ?? [];
    if (values.length === 0) return [];
    if (values.length > 2) return [`${values.length} ${what}`];
    return [values.map((value) => (kind === "file" ? value.split(/[\\/]/).at(-1) : value)).join(", ")];
  });
  parts.push(...POD_SELECTORS.flatMap(({ key }) => scope[key] ?? []));
  const all = `All ${kind === "kubernetes" ? "pods" : SCOPE_LEVELS[kind][0]?.what}`;
  return (parts.join(" / ") || all) + (scope.previous?.[0] === "true" ? ", previous run" : "");
}
