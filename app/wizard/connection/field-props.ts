import type { ConnectionSettings, SecretKey } from "../../../src-worker/model/source/connection.ts";

export interface ConnectionFieldProps {
  settings: ConnectionSettings;
  onChange(next: ConnectionSettings): void;
  /** What is saved already: the settings without their secrets, and which secrets there are. */
  stored?: { settings: ConnectionSettings; secrets: readonly SecretKey[] };
}
