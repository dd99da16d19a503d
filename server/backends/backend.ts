import type { BrowseRequest, BrowseResult, SampledLines, TestResult } from "../../src-worker/model/browse.ts";
import type { TableDataset } from "../../src-worker/model/dataset.ts";
import type { Feed } from "../../src-worker/model/feed.ts";
import type { ConnectedSource } from "../../src-worker/model/source/source.ts";

/** What a source may touch on the gateway's machine. */
export interface Reach {
  /** The operator wrote this source, so it may name any file, and its kubeconfig may run a command. */
  trusted: boolean;
  allowedFolders: readonly string[];
  allowedKubeconfigs: readonly string[];
  /** As `HOST[:PORT][/FOLDER]`. */
  allowedSsh?: readonly string[];
  allowsJournal?: boolean;
  /** The process serves this one reader, who is done with each piece of a file before asking for the next. */
  isAlone?: boolean;
  /** By slug, where the parts of a merged source differ in what they may touch. */
  ofParts?: ReadonlyMap<string, Reach>;
}

export function reachOfPart(reach: Reach, { slug = "" }: ConnectedSource): Reach {
  return reach.ofParts?.get(slug) ?? reach;
}

/** One kind of source. A fault that the user can mend is a `UserError`, whose message holds no secret. */
export interface Backend {
  /** Explains a failure in its result rather than throwing. */
  test(source: ConnectedSource, reach: Reach, signal: AbortSignal): Promise<TestResult>;
  /** Lists the choices for a picker, within the source's scope. */
  browse(source: ConnectedSource, request: BrowseRequest, reach: Reach, signal: AbortSignal): Promise<BrowseResult>;
  /** Up to `limit` recent entries for the wizard's previews, masked, with no operator applied. */
  sample(source: ConnectedSource, limit: number, reach: Reach, signal: AbortSignal): Promise<SampledLines>;
}

export interface LineBackend extends Backend {
  /** The lines as they are stored, unmasked. */
  feed(source: ConnectedSource, reach: Reach): Feed;
}

export interface TableBackend extends Backend {
  /** For the command, whose user holds the credentials. */
  open(source: ConnectedSource, signal: AbortSignal): Promise<TableDataset>;
  /** Answers a page's request. `rawSql` is whether its user may add a raw condition. */
  answer(source: ConnectedSource, body: unknown, may: { rawSql: boolean }, signal: AbortSignal): Promise<Response>;
}
