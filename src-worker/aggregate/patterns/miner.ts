import { decodeText } from "../../model/entries.ts";
import { WILDCARD } from "./template.ts";

export class PatternMiner {
  private readonly ids = new Map<string, number>();

  /** The id of an entry's shape, counted from 0. It never changes, so it can be kept with the row. */
  shapeOf(bytes: Uint8Array, start: number, end: number): number {
    const shape = decodeText(bytes, start, end)
      .split("\n", 1)[0]!
      .replace(/[\w.:-]+/g, (word) => (/\d/.test(word) ? WILDCARD : word));
    if (!this.ids.has(shape)) this.ids.set(shape, this.ids.size);
    return this.ids.get(shape)!;
  }

  /** The template of each shape seen so far, by id. Shapes of one group share the text. */
  templates(): string[] {
    return [...this.ids.keys()];
  }
}
