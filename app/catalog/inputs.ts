import { create } from "zustand";
import type { SourceRecord } from "../../server/contract/records.ts";
import type { Input } from "../../src-worker/engine/api.ts";
import { can } from "../../src-worker/model/kinds/kinds.ts";
import type { ConnectionSettings } from "../../src-worker/model/source/connection.ts";
import type { ConnectedSource, Parts } from "../../src-worker/model/source/source.ts";
import { baseUrl } from "../shell/hosting.ts";
import { DEMO_SLUG, DROPPED_SLUG } from "./page-sources.ts";

interface Credentials {
  user: string;
  password: string;
}

interface HeldInputs {
  /** By source slug. */
  files: ReadonlyMap<string, File[]>;
  /** By ClickHouse URL, so that a password goes only to the address that it was typed for. */
  credentials: ReadonlyMap<string, Credentials>;
}

/** What only this tab's memory holds: it is neither stored nor sent to the gateway. */
export const useHeldInputs = create<HeldInputs>(() => ({ files: new Map(), credentials: new Map() }));

export function holdFiles(slug: string, files: File[]): void {
  useHeldInputs.setState((held) => ({ files: new Map(held.files).set(slug, files) }));
}

/** Null forgets them, so that the explorer asks again. */
export function holdCredentials(url: string, credentials: Credentials | null): void {
  const held = new Map(useHeldInputs.getState().credentials);
  if (credentials) held.set(url, credentials);
  else held.delete(url);
  useHeldInputs.setState({ credentials: held });
}

/** What has been typed for a direct connection so far. */
export function credentialsFor(settings: ConnectionSettings, held: HeldInputs = useHeldInputs.getState()): Credentials {
  return held.credentials.get(settings.url ?? "") ?? { user: settings.user ?? "default", password: "" };
}

/** A file source that names no files is a set of rules for those that the viewer opens. */
export function readsLocalFiles({ slug, source, declared }: SourceRecord): boolean {
  return slug === DROPPED_SLUG || (can(source, "opensLocalFiles") && !declared && !source.include?.length);
}

/** Null while the viewer's files or credentials are missing. */
export function inputFor(record: SourceRecord, held: HeldInputs = useHeldInputs.getState()): Input | null {
  if (record.slug === DEMO_SLUG) return { type: "demo" };
  if (readsLocalFiles(record)) {
    const files = held.files.get(record.slug);
    return files?.length ? { type: "files", files } : null;
  }
  if (record.connection.direct) {
    const credentials = held.credentials.get(record.connection.url ?? "");
    return credentials ? { type: "direct", ...credentials } : null;
  }
  return { type: "gateway", baseUrl, slug: record.slug };
}

/** A part that lacks its files or its password is named, and the others are read. */
export function mergedInput({ found, absent }: Parts<SourceRecord>, held: HeldInputs): Input {
  const parts = found.map((record) => ({ record, input: inputFor(record, held) }));
  const lacking = parts
    .filter(({ input }) => !input)
    .map(({ record }) => ({
      message: `${record.slug} needs ${readsLocalFiles(record) ? "your files" : "your password"}. Open it alone first, then come back`,
      failure: true,
    }));
  const ready = parts.flatMap(({ record, input }) => (input ? [{ source: connectedSource(record), input }] : []));
  return { type: "merged", parts: { found: ready, absent: [...absent, ...lacking] } };
}

export function hasLocalFiles(input: Input): boolean {
  return input.type === "merged" ? input.parts.found.some((part) => hasLocalFiles(part.input)) : input.type === "files";
}

/** The source as the engine takes it. */
export function connectedSource(record: SourceRecord): ConnectedSource {
  return { ...record.source, connection: record.connection };
}
