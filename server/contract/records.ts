import type { ConnectionKind } from "../../src-worker/model/kinds/kinds.ts";
import type { ConnectionSettings, SecretKey } from "../../src-worker/model/source/connection.ts";
import type { Source } from "../../src-worker/model/source/source.ts";

/** What the gateway's REST API and the browser's own catalog both return. */

export type Permission = "read" | "use" | "edit" | "grant" | "raw_sql";

export interface SourceRecord {
  slug: string;
  /** Without secrets. */
  source: Source & { slug: string; name: string };
  /** The settings in force, a shared connection's included, without secrets. Mere users get those of a direct one only. */
  connection: ConnectionSettings;
  /** The secrets that are stored. Saving without one keeps it, unless the address changed. */
  secrets: SecretKey[];
  /** The operator declared it in a file or on the command line, so the wizard cannot change it. */
  declared: boolean;
  permissions: Permission[];
  /** An update names the revision that it changes, and conflicts when that is no longer the latest. */
  revision: number;
}

export interface ConnectionRecord {
  name: string;
  kind: ConnectionKind;
  description: string;
  /** Without secrets. */
  settings: ConnectionSettings;
  secrets: SecretKey[];
  /** The slugs of the sources that use it. */
  usedBy: string[];
  permissions: Permission[];
  revision: number;
}

export type ViewScope = "personal" | "shared" | "source";

export interface SavedView {
  slug: string;
  source: string;
  name: string;
  description: string;
  scope: ViewScope;
  /** The explorer's state as a URL query string with its `v`, so that views and links share their upgrades. */
  state: string;
  owner: string | null;
  editable: boolean;
  revision: number;
}

export interface SnapshotRecord {
  id: string;
  source: string;
  name: string;
  bytes: number;
  createdAt: string;
  owner: string | null;
  deletable: boolean;
  /** Its source was deleted, is no longer declared, or reads other files now. */
  sourceGone: boolean;
}

export interface GatewayInfo {
  version: string;
  mode: "single" | "team";
  user: { id: string; name: string; admin: boolean } | null;
  canCreateSources: boolean;
  canManageConnections: boolean;
  /** Where the wizard may name files, and which kubeconfigs it may name. */
  allowedFolders: string[];
  allowedKubeconfigs: string[];
  allowedSsh: string[];
  allowsJournal: boolean;
  /** The operator's default for how much a tab may hold. */
  memoryBudgetMb: number | null;
}

/** A source that may not be saved yet. `editing` lends it the secrets stored under that slug, for the same address. */
export interface Draft {
  source: Source;
  editing?: string;
  /** Lends it the secrets of this shared connection instead, whose new settings it holds. */
  editingConnection?: string;
}
