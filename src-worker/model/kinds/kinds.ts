import { clickhouse } from "./clickhouse.ts";
import type { Capability, Descriptor } from "./descriptor.ts";
import { docker } from "./docker.ts";
import { file } from "./file.ts";
import { journald, ssh } from "./hosts.ts";
import { kubernetes } from "./kubernetes.ts";
import { merged } from "./merged.ts";
import { elasticsearch, loki, opensearch, victorialogs } from "./stores.ts";

/** In the order that the wizard offers them. After a new entry, the compiler names the registries that lack it. */
const DESCRIPTORS = {
  docker,
  kubernetes,
  clickhouse,
  file,
  ssh,
  journald,
  opensearch,
  elasticsearch,
  loki,
  victorialogs,
  merged,
};

export type Descriptors = typeof DESCRIPTORS;
export type SourceKind = keyof Descriptors;

export type KindThat<Able extends Capability> = {
  [Kind in SourceKind]: Able extends Descriptors[Kind]["capabilities"][number] ? Kind : never;
}[SourceKind];

/** The kinds that have a connection, and so can share one. */
export type ConnectionKind = {
  [Kind in SourceKind]: Descriptors[Kind] extends { connection: object } ? Kind : never;
}[SourceKind];

export type SecretKey = Descriptors[ConnectionKind]["connection"]["secretKeys"][number];

export const SOURCE_KINDS = Object.keys(DESCRIPTORS) as SourceKind[];

/** The kind of a source that does not say. */
export const DEFAULT_KIND = "file" satisfies SourceKind;

export function descriptorOf({ kind }: { kind: SourceKind }): Descriptor {
  return DESCRIPTORS[kind];
}

/** Narrows a source to the kinds that have the capability. */
export function can<Subject extends { kind: SourceKind }, Able extends Capability>(
  source: Subject,
  capability: Able,
): source is Subject & { kind: KindThat<Able> } {
  return descriptorOf(source).capabilities.includes(capability);
}

export function connects(kind: SourceKind): kind is ConnectionKind {
  return descriptorOf({ kind }).connection !== undefined;
}

export const CONNECTION_KINDS: readonly ConnectionKind[] = SOURCE_KINDS.filter(connects);

/** What any kind lists, each once. */
function ofAnyKind(list: (descriptor: Descriptor) => readonly string[]): string[] {
  return [...new Set(Object.values<Descriptor>(DESCRIPTORS).flatMap(list))];
}

/** A key that is secret for one kind is secret in every connection. */
export const SECRET_KEYS = ofAnyKind(({ connection }) => connection?.secretKeys ?? []) as readonly SecretKey[];

/** One store can hold the streams of several kinds. */
export const PLACE_COLUMNS: readonly string[] = ofAnyKind(({ placeColumns }) => placeColumns);
