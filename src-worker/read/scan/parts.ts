import { MAX_PARTS, type Part } from "../../model/layout.ts";

/** An envelope, such as syslog's header, may hold a line with a layout of its own, and that one another. */
export const MAX_LAYERS = 3;
const CAPACITY = MAX_PARTS * (MAX_LAYERS + 1);

/** The named stretches of one line's header, in order. One object is filled in again for each line. */
export class Parts {
  length = 0;
  readonly parts: Part[] = [];
  readonly starts = new Int32Array(CAPACITY);
  readonly ends = new Int32Array(CAPACITY);

  add(part: Part, start: number, end: number): void {
    if (this.length === CAPACITY) return;
    this.parts[this.length] = part;
    this.starts[this.length] = start;
    this.ends[this.length++] = end;
  }

  /** The last of that name, which is the innermost layer's, or -1. */
  indexOf(name: string, from = 0): number {
    for (let index = this.length - 1; index >= from; index--) if (this.parts[index]!.name === name) return index;
    return -1;
  }
}
