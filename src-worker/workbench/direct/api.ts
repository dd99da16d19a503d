import type { BrowseRequest, BrowseResult, TestResult } from "../../model/browse.ts";
import type { ConnectedSource } from "../../model/source/source.ts";

/** What the gateway does for other drafts, done in the browser for a direct one. Its connection holds the credentials. */
export interface DirectProbe {
  test(source: ConnectedSource, signal: AbortSignal): Promise<TestResult>;
  browse(source: ConnectedSource, request: BrowseRequest, signal: AbortSignal): Promise<BrowseResult>;
  sample(source: ConnectedSource, signal: AbortSignal): Promise<string[]>;
}
