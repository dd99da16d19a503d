import { encodeText } from "../model/entries.ts";
import { pace } from "../model/pace.ts";
import type { Row } from "../model/row.ts";
import type { Column } from "../search/column.ts";
import type { Chunk } from "../store/chunk.ts";
import { type Form, words16, words32 } from "../store/part.ts";
import type { Store } from "../store/store.ts";
import { PatternMiner } from "./patterns/miner.ts";

/** A chunk's rows by shape: row `i` has the miner's shape `shapes[codes[i]]`. */
interface MinedChunk {
  codes: Uint16Array;
  shapes: Uint32Array;
}

const MINED_FORM: Form<MinedChunk> = {
  arraysOf: ({ codes, shapes }) => [codes, shapes],
  from: (next) => ({ codes: next(words16), shapes: next(words32) }),
};

/** The field `pattern` over a store. Rows are mined when it is first asked for, and only once. */
export class PatternIndex {
  private readonly miner = new PatternMiner();
  /** Each chunk keeps its own `MinedChunk`, which spills with it. */
  private readonly minedRows = new WeakMap<Chunk, number>();
  private templates: string[] = [];
  private stale = false;

  constructor(private readonly store: Store) {}

  /** Mines the newest rows first, for about `budgetMs`. Returns whether all rows are mined. */
  async mine(signal: AbortSignal, budgetMs = Number.POSITIVE_INFINITY): Promise<boolean> {
    const deadline = performance.now() + budgetMs;
    const waiting = this.store.chunks.filter((chunk) => !chunk.stream.dropped && !this.covers(chunk, chunk.length));
    waiting.sort((a, b) => a.maxMs - b.maxMs);
    do {
      const chunk = waiting.pop();
      if (chunk && !chunk.isLost) this.mineChunk(chunk);
      await pace(signal);
    } while (waiting.length > 0 && performance.now() < deadline);
    this.refresh();
    return waiting.length === 0;
  }

  covers(chunk: Chunk, length: number): boolean {
    return (this.minedRows.get(chunk) ?? 0) >= length;
  }

  readonly column = (chunk: Chunk): Column => {
    const { codes, shapes } = this.mineChunk(chunk);
    // Regrouping waits for `mine`, so that one answer uses one set of templates, unless a shape has none yet.
    if (shapes.some((shape) => shape >= this.templates.length)) this.refresh();
    const { templates } = this;
    return { codes, size: shapes.length, valueAt: (code) => templates[shapes[code]!] };
  };

  /** The templates of a chunk's rows. Mining other rows may widen them. */
  readonly templatesOf = (chunk: Chunk): unknown[] => {
    const { size, valueAt } = this.column(chunk);
    return Array.from({ length: size }, (_, code) => valueAt(code));
  };

  /** Sets `pattern` on rows from anywhere, by the templates of this store's rows. */
  label(rows: readonly Row[]): void {
    const shapes = rows.map(({ text, parser }) => {
      const bytes = encodeText(text);
      return this.miner.shapeOf(bytes, 0, bytes.length, parser?.ownLayouts);
    });
    if (shapes.some((shape) => shape >= this.templates.length)) {
      this.stale = true;
      this.refresh();
    }
    for (const [index, row] of rows.entries()) row.pattern = this.templates[shapes[index]!];
  }

  private mineChunk(chunk: Chunk): MinedChunk {
    const before = chunk.recall<MinedChunk>(this);
    if (before?.codes.length === chunk.length) return before;
    const { bytes, offsets } = chunk.text;
    const codes = new Uint16Array(chunk.length);
    const shapes = [...(before?.shapes ?? [])];
    const codeByShape = new Map(shapes.map((shape, code) => [shape, code]));
    codes.set(before?.codes ?? []);
    for (let row = before?.codes.length ?? 0; row < codes.length; row++) {
      const shape = this.miner.shapeOf(bytes, offsets[row]!, offsets[row + 1]! - 1, chunk.stream.layouts);
      let code = codeByShape.get(shape);
      if (code === undefined) {
        code = shapes.push(shape) - 1;
        codeByShape.set(shape, code);
      }
      codes[row] = code;
    }
    this.stale = true;
    const mined = { codes, shapes: new Uint32Array(shapes) };
    this.minedRows.set(chunk, codes.length);
    chunk.keep(this, MINED_FORM, mined);
    return mined;
  }

  private refresh(): void {
    if (!this.stale) return;
    this.templates = [...this.miner.templates()];
    this.stale = false;
  }
}
