import type {
  ConnectionRecord,
  Draft,
  SavedView,
  SnapshotRecord,
  SourceRecord,
} from "../../server/contract/records.ts";
import type { BrowseRequest, BrowseResult, SampledLines, TestResult } from "../../src-worker/model/browse.ts";
import type { Source } from "../../src-worker/model/source/source.ts";

type ConnectionInput = Pick<ConnectionRecord, "name" | "kind" | "description" | "settings">;
export type ViewInput = Pick<SavedView, "name" | "description" | "scope" | "state">;

/**
 * Where sources and views are kept: the gateway, or this browser when the page is on a static host. Every refusal is
 * an `ApiError`, with status 409 for a stale revision.
 */
export interface Catalog {
  listSources(): Promise<SourceRecord[]>;
  getSource(slug: string): Promise<SourceRecord>;
  createSource(source: Source): Promise<SourceRecord>;
  updateSource(slug: string, source: Source, revision: number): Promise<SourceRecord>;
  deleteSource(slug: string, withSnapshots?: boolean): Promise<void>;
  browseSource(slug: string, request: BrowseRequest, signal?: AbortSignal): Promise<BrowseResult>;
  /** Notes an export in the audit log, where there is one. */
  recordExport(slug: string, entry: { format: string; rows: number; query: string }): Promise<void>;

  testDraft(draft: Draft, signal?: AbortSignal): Promise<TestResult>;
  browseDraft(draft: Draft, request: BrowseRequest, signal?: AbortSignal): Promise<BrowseResult>;
  sampleDraft(draft: Draft, signal?: AbortSignal): Promise<SampledLines>;

  listConnections(): Promise<ConnectionRecord[]>;
  getConnection(name: string): Promise<ConnectionRecord>;
  createConnection(connection: ConnectionInput): Promise<ConnectionRecord>;
  updateConnection(name: string, connection: ConnectionInput, revision: number): Promise<ConnectionRecord>;
  deleteConnection(name: string): Promise<void>;

  listViews(source: string): Promise<SavedView[]>;
  getView(slug: string): Promise<SavedView>;
  createView(source: string, view: ViewInput): Promise<SavedView>;
  updateView(slug: string, view: ViewInput, revision: number): Promise<SavedView>;
  deleteView(slug: string): Promise<void>;

  listSnapshots(source: string): Promise<SnapshotRecord[]>;
  getSnapshotFile(id: string, signal?: AbortSignal): Promise<Blob>;
  createSnapshot(source: string, name: string, file: Blob, parts?: string[]): Promise<SnapshotRecord>;
  deleteSnapshot(id: string): Promise<void>;
}
