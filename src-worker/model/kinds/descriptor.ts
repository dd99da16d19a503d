import type * as z from "zod";
import type { KeyTypes } from "../source/key-types.ts";

/** What code may ask of a kind of source, with `can`, in place of asking for its name. */
export type Capability =
  /** It answers each question itself and names its own columns. Every other kind is a `Feed` of lines. */
  | "isTable"
  /** Questions go to it as SQL, whose regexes are RE2's, and a source may allow a raw condition. */
  | "speaksSql"
  /** A viewer's browser can reach it without the gateway, by `connection.direct`. */
  | "connectsDirectly"
  /** `include` names its files, whose encoding has to be found. */
  | "namesFiles"
  /** Without `include`, it applies its rules to the files that a viewer opens or pipes in. */
  | "opensLocalFiles"
  /** A line has the same number on every load, shown as the column `line`. */
  | "numbersLines"
  /** Times are read from the text, so one that is written without a zone needs the viewer's. */
  | "needsZone"
  /** It sends whole records, whose lines are never joined, and its history comes newest first. */
  | "sendsRecords"
  /** What happened to its containers can stand among their lines. */
  | "hasEvents"
  /** It reads nothing itself: `sources` names its parts, which each keep their own rules. */
  | "merges"
  /** Its feed takes a `StoreRequest`: it can narrow its rows to a query, and count them. */
  | "isStore"
  /** It is read whole, whatever range is asked for. */
  | "ignoresRange";

export interface ScopeLevel {
  /** The key in a `ScopeChoice`. */
  key: string;
  /** What the gateway is asked to list, which is also the plural that people read. */
  what: string;
}

/**
 * Keys with their schemas. They are built from `KeyTypes` on demand, so that the page can read a descriptor without
 * loading the schema library. A key that several kinds have must have the same type in each.
 */
export type Keys = (types: KeyTypes) => z.ZodRawShape;

/** All that the page, the engine and the gateway alike know about one kind of source. */
export interface Descriptor {
  label: string;
  capabilities: readonly Capability[];
  /** The keys that it adds to the source file. */
  keys?: Keys;
  /** The keys of `scope`, which limit what a source may read. A list that is absent or empty sets no limit. */
  scopeKeys?: Keys;
  /** Absent for a kind that connects to nothing. */
  connection?: {
    keys: Keys;
    /** Its further keys, which hold text that is stored encrypted and is never shown or exported. */
    secretKeys: readonly string[];
    /** What a new connection starts with in the wizard. */
    initial?: Readonly<Record<string, string | number | boolean>>;
  };
  /** The columns that each row has, beyond those of every source. */
  columns: readonly string[];
  /** The columns that tell one file, container or host from another. A row's context has the same values in them. */
  placeColumns: readonly string[];
  /** What people call one such place. */
  placeName: string;
  /** The column that the explorer shows first, to tell where a row came from. */
  originColumn: string | null;
  /** Where the explorer's range starts unless the source or the URL says. */
  defaultFrom: string;
  /** What a viewer can narrow a source by, widest first: a choice at one level narrows the lists after it. */
  scopeLevels: readonly ScopeLevel[];
}

/** Certificates are PEM text. Their secret is `client_key`. */
export function tlsKeys({ text, flag }: KeyTypes) {
  return { ca_cert: text, client_cert: text, server_name: text, verify: flag };
}
