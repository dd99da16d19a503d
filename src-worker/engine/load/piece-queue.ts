import { hasRunRiskyPattern } from "../../language/regex/watch.ts";
import { type BatchSink, copyOfBatch } from "../../model/entries.ts";
import type { StreamInfo } from "../../model/feed.ts";
import type { Source } from "../../model/source/source.ts";
import type { Clock } from "../../model/time.ts";
import type { Piece, PieceTaker } from "../../read/shortcuts/parter.ts";
import type { Helpers } from "./helpers.ts";
import type { Intake } from "./intake.ts";
import type { PieceJob, PieceResult } from "./pieces.ts";

/** A stream's own reader has its start, which gives the first rows soonest. */
const OWN_BYTES = 2 << 20;
/** Many small streams count together, by their rows. */
const USUAL_ROW_BYTES = 160;
/** Room for a piece, and for the read that completes it. */
const BUFFER_BYTES = 2 << 20;

interface Setup {
  info: StreamInfo;
  /** As the stream is read, with its own zone. */
  source: Source;
  clock: Clock;
  remark(message: string): void;
  textBytes(): number;
}

/** Something to put in the store. `deliver` is set once it can be. */
interface Turn {
  deliver?(): void;
  done?: Promise<void>;
}

/** Sends one stream's pieces to the helpers, and gives its intake all entries in the stream's order. */
export class PieceQueue implements PieceTaker {
  private readonly turns: Turn[] = [];
  private readonly spareBuffers: ArrayBuffer[] = [];

  constructor(
    private readonly helpers: Helpers,
    private readonly intake: Intake,
    private readonly setup: Setup,
  ) {}

  /** Only the engine's own thread is watched for a pattern that runs away. */
  wantsPieces(): boolean {
    const read = this.setup.textBytes();
    const isLarge =
      Math.max(read, this.setup.info.size ?? 0, this.intake.rowsOfAll * USUAL_ROW_BYTES) >= this.helpers.worthBytes;
    return read >= OWN_BYTES && isLarge && !Number.isNaN(this.intake.lastMs) && !hasRunRiskyPattern;
  }

  take(piece: Piece): Uint8Array<ArrayBuffer> {
    const { info, source, clock } = this.setup;
    const { severity_rules, ...wanted } = this.intake.wanted;
    const job: PieceJob = { piece, info, clock, source: { ...source, severity_rules }, ...wanted };
    const turn: Turn = {};
    const arrived = (result: PieceResult): void => {
      turn.deliver = () => this.deliver(job, result);
    };
    const failed = (error: unknown): void => {
      turn.deliver = () => {
        throw error;
      };
    };
    const result = this.helpers.run(job);
    if (result instanceof Promise) turn.done = result.then(arrived, failed);
    else arrived(result);
    this.turns.push(turn);
    return new Uint8Array(this.spareBuffers.pop() ?? new ArrayBuffer(BUFFER_BYTES));
  }

  /** For the entries that the stream's own reader gives. */
  readonly takeInTurn: BatchSink = (batch) => {
    if (this.turns.length === 0) {
      this.intake.take(batch);
      return;
    }
    const copy = copyOfBatch(batch);
    this.turns.push({ deliver: () => this.intake.take(copy) });
  };

  /** Delivers what has come, and waits while too much is under way, or with `isEnd` while anything is. */
  async advance(isEnd = false): Promise<void> {
    const { turns } = this;
    for (let [turn] = turns; turn; [turn] = turns) {
      if (turn.deliver) turns.shift()!.deliver!();
      else if (isEnd || turns.length >= this.helpers.capacity) await turn.done;
      else return;
    }
    if (isEnd) this.spareBuffers.length = 0;
  }

  private deliver(job: PieceJob, result: PieceResult): void {
    for (const message of result.remarks) this.setup.remark(message);
    this.intake.takePiece(job, result);
    this.spareBuffers.push(result.buffer);
  }
}
