import type { TableDataset } from "../model/dataset.ts";
import type { Feed } from "../model/feed.ts";
import { can } from "../model/kinds/kinds.ts";
import type { ConnectedSource } from "../model/source/source.ts";
import { floorToMs } from "../model/time.ts";
import { type Host, Store } from "../store/store.ts";
import { LineSession } from "./line-session.ts";
import { FeedLoad } from "./load/feed-load.ts";
import { MergedLoad, tableLoad } from "./load/merged-load.ts";
import { SnapshotLoad } from "./load/snapshot-load.ts";
import { pipelineOf } from "./optional-stages.ts";
import type { Reading, Session } from "./session.ts";
import { TableSession } from "./table-session.ts";

/** Where a source's rows are: in lines to be read, in a table that answers questions, or frozen in a file. */
export type Supply =
  | { type: "lines"; feed: Feed }
  | { type: "table"; open(signal: AbortSignal): Promise<TableDataset> }
  | { type: "snapshot"; file: Blob };

/** What differs between the tab, the command and the gateway. A supply carries its caller's reach. */
export interface Ports extends Host {
  supplyOf(source: ConnectedSource): Promise<Supply>;
  /** Whether a stream's newest lines are wanted ahead of the rest, to have something to draw. */
  previews: boolean;
  /** Called whenever the session's status may have changed. */
  changed(): void;
  /** Makes another session for lines than the one that holds them all. */
  lineSession?(...parts: ConstructorParameters<typeof LineSession>): LineSession;
}

/** Starts reading at once. The lines of several sources merge into one timeline. */
export async function openSession(reading: Reading, ports: Ports, signal: AbortSignal): Promise<Session> {
  const { sources, range, scope, follow, timeZone, memoryBudgetBytes } = reading;
  const parts = await Promise.all(
    sources.map(async (source) => ({ source, supply: source.parts ? undefined : await ports.supplyOf(source) })),
  );
  const [first] = parts;
  if (first?.supply?.type === "table" && parts.length === 1) {
    const pipeline = await pipelineOf(first.source, { nowMs: Date.now(), timeZone });
    const table = await first.supply.open(signal);
    signal.throwIfAborted();
    return new TableSession(first.source, table, pipeline, follow, ports.changed);
  }
  if (first?.supply?.type === "lines" && parts.length === 1 && can(first.source, "isStore")) {
    // Without a page, whoever follows or runs operators takes each row as it comes.
    if (ports.previews || !(follow || first.source.operators.length > 0)) {
      const { StoreSession } = await import("./stores/store-session.ts");
      signal.throwIfAborted();
      return new StoreSession(reading, first.supply.feed, ports);
    }
  }
  signal.throwIfAborted();
  const store = new Store(memoryBudgetBytes, range.to === null || follow ? undefined : floorToMs(range.to) + 1, ports);
  const request = { range, scope, follow, timeZone, preview: ports.previews };
  const { lineSession = (...made) => new LineSession(...made) } = ports;
  return lineSession(reading, store, ports.changed, (destination, valve) =>
    parts.map(({ source, supply }) => {
      const around = { request, query: reading.query, destination, fit: (feed: Feed) => valve.fitTo(feed) };
      if (!supply) return new MergedLoad(source, ports.supplyOf, around);
      if (supply.type === "table") return tableLoad(source, supply.open, around);
      return supply.type === "lines"
        ? new FeedLoad(source, valve.fitTo(supply.feed), request, destination)
        : new SnapshotLoad(source, supply.file, store);
    }),
  );
}
