import {
  type Icon,
  IconArrowMerge,
  IconBrandDocker,
  IconBrandElastic,
  IconDatabase,
  IconDatabaseSearch,
  IconFileText,
  IconNotebook,
  IconStack3,
  IconSteeringWheel,
  IconTags,
  IconTerminal2,
} from "@tabler/icons-react";
import { useSuspenseQuery } from "@tanstack/react-query";
import { EVENTS_KEY } from "../../src-worker/model/container-events.ts";
import type { ScopeChoice } from "../../src-worker/model/feed.ts";
import { can, descriptorOf, SOURCE_KINDS, type SourceKind } from "../../src-worker/model/kinds/kinds.ts";
import type { ConnectionSettings } from "../../src-worker/model/source/connection.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import type { KindForm, KindForms } from "./form.ts";

/** What the explorer's scope picker offers beyond a list for each scope level. Each `key` is one of a `ScopeChoice`. */
interface Picker {
  /** What is read in the end, which the selectors select. Without selectors it may be left to the first level. */
  reads?: string;
  /** The level that the picker opens on. By default, the first. */
  opensOn?: string;
  selectors?: readonly { key: string; label: string; example: string }[];
  /** `preset` is what the source says: true turns a switch on unless the viewer says otherwise, and false removes it. */
  switches?: readonly { key: string; label: string; summary: string; preset?(source: Source): boolean | undefined }[];
}

interface PageKind<Kind extends SourceKind> {
  summary: string;
  Icon: Icon;
  /** What a source reads behind its connection, in a few words. */
  reads?(source: Source): string;
  picker?: Picker;
  /** The wizard's part loads with the wizard, and not with the first screen. */
  form(): Promise<{ form: KindForm<Kind> }>;
}

const eventsSwitch = { key: EVENTS_KEY, summary: "events", preset: ({ events }: Source) => events };

/** The page's registry of the kinds of source. */
export const KINDS: { [Kind in SourceKind]: PageKind<Kind> } = {
  docker: {
    summary: "Containers of one engine",
    Icon: IconBrandDocker,
    picker: { switches: [{ ...eventsSwitch, label: "Show events: die, oom and restart" }] },
    form: () => import("./docker.tsx"),
  },
  kubernetes: {
    summary: "Pods of your clusters",
    Icon: IconSteeringWheel,
    picker: {
      reads: "pods",
      opensOn: "namespaces",
      selectors: [
        { key: "pods_label_selector", label: "Label selector", example: "app=shop,tier!=cache" },
        { key: "pods_field_selector", label: "Field selector", example: "spec.nodeName=node-1" },
        { key: "pods_flyql_filter", label: "Query over the pod object", example: 'status.phase = "Running"' },
      ],
      switches: [
        { key: "previous", label: "Include the previous run of restarted containers", summary: "previous run" },
        { ...eventsSwitch, label: "Show the pods' events and exits" },
      ],
    },
    form: () => import("./kubernetes.tsx"),
  },
  clickhouse: {
    summary: "A table of any size",
    Icon: IconDatabase,
    reads: ({ database, table }) => [database, table].filter(Boolean).join("."),
    form: () => import("./clickhouse/clickhouse.tsx"),
  },
  file: {
    summary: "Server or local files",
    Icon: IconFileText,
    reads: ({ include }) => include?.join(", ") || "files opened in the browser",
    form: () => import("./file.tsx"),
  },
  ssh: {
    summary: "Files of another machine",
    Icon: IconTerminal2,
    reads: ({ include = [] }) => include.join(", "),
    form: () => import("./ssh.tsx"),
  },
  journald: {
    summary: "Units of systemd",
    Icon: IconNotebook,
    reads: ({ directory, units = [] }) => [directory || "the system's journal", ...units].join(", "),
    form: () => import("./journald.tsx"),
  },
  opensearch: {
    summary: "Indices and data streams",
    Icon: IconDatabaseSearch,
    reads: ({ index = "" }) => index,
    form: async () => ({ form: (await import("./stores.tsx")).searchForm }),
  },
  elasticsearch: {
    summary: "Indices and data streams",
    Icon: IconBrandElastic,
    reads: ({ index = "" }) => index,
    form: async () => ({ form: (await import("./stores.tsx")).searchForm }),
  },
  loki: {
    summary: "Streams, by their labels",
    Icon: IconTags,
    reads: ({ selector = "" }) => selector,
    form: async () => ({ form: (await import("./stores.tsx")).lokiForm }),
  },
  victorialogs: {
    summary: "Streams of one tenant",
    Icon: IconStack3,
    reads: ({ filter = "" }) => filter,
    form: async () => ({ form: (await import("./stores.tsx")).victoriaForm }),
  },
  merged: {
    summary: "Several sources as one",
    Icon: IconArrowMerge,
    reads: ({ sources }) => sources?.join(" + ") ?? "",
    form: () => import("./merged.tsx"),
  },
};

/** What a new source or connection starts as. */
export const FIRST_KIND = "docker" satisfies SourceKind;

export function addressOf(settings: ConnectionSettings): string {
  const { user, host, port } = settings;
  if (host) return `${user ? `${user}@` : ""}${host}${port ? `:${port}` : ""}`;
  return settings.address ?? settings.url ?? settings.kubeconfig ?? (settings.in_cluster ? "in-cluster account" : "");
}

/** Where a source's logs are, in a few words. */
export function placeOf(source: Source): string {
  const connection = typeof source.connection === "string" ? source.connection : addressOf(source.connection ?? {});
  return [connection, KINDS[source.kind].reads?.(source)].filter(Boolean).join(" · ");
}

/** The limits of a source's `scope`, or nothing where it has none. */
export function describeBoundary({ scope = {} }: Source): string {
  const limits = Object.entries(scope).map(
    ([key, value]) => `${key.replaceAll("_", " ")}: ${[value].flat().join(", ")}`,
  );
  return limits.join(" · ");
}

/** `All containers`, `api, edge`, `prod / 3 pods, previous run`. */
export function describeScope(kind: SourceKind, scope: ScopeChoice): string {
  const { scopeLevels } = descriptorOf({ kind });
  const { reads = scopeLevels[0]?.what, selectors = [], switches = [] } = KINDS[kind].picker ?? {};
  const parts = scopeLevels.flatMap(({ key, what }) => {
    const values = scope[key] ?? [];
    if (values.length === 0) return [];
    if (values.length > 2) return [`${values.length} ${what}`];
    return [values.map((value) => (can({ kind }, "namesFiles") ? value.split(/[\\/]/).at(-1) : value)).join(", ")];
  });
  parts.push(...selectors.flatMap(({ key }) => scope[key] ?? []));
  if (can({ kind }, "merges")) {
    const within = Object.keys(scope).filter((key) => key !== scopeLevels[0]?.key);
    const events = within.filter((key) => key.split(".").at(-1) === EVENTS_KEY);
    const showsEvents = events.some((key) => scope[key]?.[0] === "true");
    const notes = [within.length > events.length && "narrowed", showsEvents && eventsSwitch.summary];
    return [parts[0] ?? `All ${reads}`, ...notes].filter(Boolean).join(", ");
  }
  const switchedOn = switches.filter(({ key }) => scope[key]?.[0] === "true");
  return [parts.join(" / ") || `All ${reads}`, ...switchedOn.map(({ summary }) => summary)].join(", ");
}

async function loadForms(): Promise<KindForms> {
  const forms = SOURCE_KINDS.map(async (kind) => [kind, (await KINDS[kind].form()).form]);
  return Object.fromEntries(await Promise.all(forms));
}

/** They load together, so that choosing a kind never waits. */
export function useKindForms(): KindForms {
  const forever = Number.POSITIVE_INFINITY;
  return useSuspenseQuery({ queryKey: ["kind-forms"], queryFn: loadForms, staleTime: forever, gcTime: forever }).data;
}
