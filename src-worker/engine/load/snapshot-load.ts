import { messageOf } from "../../model/errors.ts";
import type { Source } from "../../model/source/source.ts";
import type { Store } from "../../store/store.ts";
import type { Load, Problem } from "./load.ts";

/** Reads a snapshot into a store. Its rows come with their times and levels, so no rule runs. */
export class SnapshotLoad implements Load {
  readonly problems: Problem[] = [];
  readonly readsAny = false;
  readonly caughtUp = false;
  readonly ignoresRange = true;
  readonly reconnecting = null;
  progress = 0;

  constructor(
    public source: Source,
    private readonly file: Blob,
    private readonly store: Store,
  ) {}

  get bytesRead(): number {
    return Math.round(this.file.size * this.progress);
  }

  async run(changed: () => void, signal: AbortSignal): Promise<void> {
    const { readSnapshot } = await import("../../snapshot/read.ts");
    const progressed = (share: number): void => {
      this.progress = share;
      changed();
    };
    try {
      await readSnapshot(this.file, this.store, progressed, signal);
    } catch (error) {
      signal.throwIfAborted();
      this.problems.push({ stream: "snapshot", message: messageOf(error), failure: true });
    }
  }
}
