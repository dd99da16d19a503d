import type { KeyTypes } from "../source/key-types.ts";
import { type Descriptor, tlsKeys } from "./descriptor.ts";

/** The log stores, which keep whole records and are asked for them by time. */

const store = {
  capabilities: ["sendsRecords", "isStore"],
  placeColumns: ["origin"],
  placeName: "origin",
  originColumn: "origin",
  defaultFrom: "now-15m",
} as const;

export const opensearch = {
  ...store,
  label: "OpenSearch",
  keys: ({ text }: KeyTypes) => ({
    /** Indices, aliases and data streams, separated by commas. `*` stands for any text. */
    index: text,
    time_column: text,
    body_column: text,
    severity_column: text,
  }),
  connection: {
    keys: (types: KeyTypes) => ({ url: types.text, user: types.text, ...tlsKeys(types) }),
    secretKeys: ["password", "api_key", "client_key"],
  },
  columns: ["origin", "index"],
  scopeLevels: [{ key: "index", what: "indices" }],
} as const satisfies Descriptor;

export const elasticsearch = { ...opensearch, label: "Elasticsearch" } as const satisfies Descriptor;

/** Each label of a stream is a further column. A viewer chooses among them as `name=value`. */
const labelled = {
  ...store,
  connection: {
    keys: (types: KeyTypes) => ({ url: types.text, user: types.text, tenant: types.text, ...tlsKeys(types) }),
    secretKeys: ["password", "token", "client_key"],
  },
  columns: ["origin"],
  scopeLevels: [{ key: "label", what: "labels" }],
} as const;

export const loki = {
  ...labelled,
  label: "Loki",
  keys: ({ text }: KeyTypes) => ({
    /** A stream selector of LogQL, which bounds what the source reads. */
    selector: text,
  }),
} as const satisfies Descriptor;

export const victorialogs = {
  ...labelled,
  label: "VictoriaLogs",
  keys: ({ text }: KeyTypes) => ({
    /** A filter of LogsQL, which bounds what the source reads. */
    filter: text,
  }),
} as const satisfies Descriptor;
