import type { SourceRecord } from "../../server/contract/records.ts";
import { pickedSource } from "../../src-worker/model/source/parts.ts";
import type { Source } from "../../src-worker/model/source/source.ts";

/** The sources that the page has by itself, with or without a gateway. A picked merge is one too. */

export const DEMO_SLUG = "demo";
export const DROPPED_SLUG = "dropped";

type Own = Pick<SourceRecord["source"], "slug" | "name" | "description" | "kind" | "defaults">;

/** A source's required keys, written out rather than parsed to keep the schema library out of the first paint. */
export const SOURCE_DEFAULTS: Pick<Source, "version" | "multiline" | "masking" | "operators" | "severity_rules"> = {
  version: 1,
  multiline: "auto",
  masking: [],
  operators: [],
  severity_rules: { extract: [{ type: "auto" }], remap: [] },
};

function builtIn(own: Own): SourceRecord {
  return {
    slug: own.slug,
    source: { ...SOURCE_DEFAULTS, ...own } as SourceRecord["source"],
    connection: {},
    secrets: [],
    declared: true,
    permissions: ["read", "use"],
    revision: 0,
  };
}

const PAGE_SOURCES: readonly SourceRecord[] = [
  builtIn({
    slug: DEMO_SLUG,
    name: "Demo shop (generated)",
    description: "Generated logs of an imaginary web shop. Something went wrong in the last hour.",
    kind: "docker",
    defaults: { from: "now-1h", to: "now", fields: "container_name, body" },
  }),
  builtIn({
    slug: DROPPED_SLUG,
    name: "Local files",
    description: "Files opened in this tab. They never leave the browser.",
    kind: "file",
    defaults: { from: "all", to: "all" },
  }),
];

export function pageSource(slug: string): SourceRecord | undefined {
  const picked = pickedSource(slug);
  if (picked) return builtIn(picked);
  return PAGE_SOURCES.find((record) => record.slug === slug);
}
