import { LF, OPEN_BRACE, QUOTE, skipBlanks } from "../ascii.ts";
import { isJsonAt } from "../field-walker.ts";
import { LayoutMatcher } from "./layout-matcher.ts";
import { knownLayouts, MISLEADING_LAYOUTS } from "./layouts/known.ts";
import type { Layout } from "./layouts/layout.ts";
import { MAX_LAYERS, Parts } from "./parts.ts";

/** Some loggers put the message on the line below its header. */
export function afterLineBreak(bytes: Uint8Array, start: number, end: number): number {
  return start < end && bytes[start] === LF ? skipBlanks(bytes, start, end) : start;
}

/** Reads a line by a source's own layouts or else the known ones, and on through any envelopes. */
export class LayoutReader {
  readonly parts = new Parts();
  /** How many layouts were recognised. They are the first of `layouts`, outermost first. */
  layers = 0;
  readonly layouts: Layout[] = [];
  messageStart = 0;
  messageEnd = 0;
  readonly hasOwn: boolean;

  private readonly own: LayoutMatcher;

  constructor(ownLayouts: readonly Layout[] = []) {
    this.own = new LayoutMatcher(ownLayouts);
    this.hasOwn = ownLayouts.length > 0;
  }

  get recognised(): Layout[] {
    return this.layouts.slice(0, this.layers);
  }

  /**
   * False if the message may still start with a header: no layout fitted, or only an envelope. `urgentOnly` leaves
   * out the known layouts that can wait until the general reading, which is quicker, has found nothing.
   */
  read(bytes: Uint8Array, start: number, end: number, urgentOnly = false): boolean {
    const { parts } = this;
    parts.length = 0;
    this.messageStart = start;
    this.messageEnd = end;
    for (this.layers = 0; this.layers < MAX_LAYERS; ) {
      const from = skipBlanks(bytes, this.messageStart, end);
      if (from === end || (bytes[from] === OPEN_BRACE && isJsonAt(bytes, from, end))) return false;
      const first = parts.length;
      const own = this.hasOwn ? this.own.match(bytes, from, end, parts) : undefined;
      const layout = own ?? (urgentOnly ? MISLEADING_LAYOUTS : knownLayouts()).match(bytes, from, end, parts);
      if (!layout) return false;
      this.layouts[this.layers++] = layout;
      this.placeMessage(bytes, from, end, first);
      if (!layout.isEnvelope) break;
    }
    return true;
  }

  /** With no `<msg>`, an access line's message starts at its quoted request, and any other's where the layout does. */
  private placeMessage(bytes: Uint8Array, start: number, end: number, firstPart: number): void {
    const { parts } = this;
    const message = parts.indexOf("msg", firstPart);
    if (message >= 0) {
      this.messageStart = afterLineBreak(bytes, parts.starts[message]!, parts.ends[message]!);
      this.messageEnd = parts.ends[message]!;
      return;
    }
    const request = Math.max(parts.indexOf("request", firstPart), parts.indexOf("method", firstPart));
    const quote = request < 0 ? start : parts.starts[request]! - 1;
    this.messageStart = quote > start && bytes[quote] === QUOTE ? quote : start;
    this.messageEnd = end;
  }
}

const FRUITLESS_LINES = 2000;

/** Spares a stream the known layouts once they have added nothing to the general reading on many lines and never did. */
export class Patience {
  private misses = 0;
  private latestLine = -1;
  private lastLine = Number.POSITIVE_INFINITY;

  /** The same for a line however often it is asked. */
  lastsTo(line: number): boolean {
    return line <= this.lastLine;
  }

  note(line: number, hasHelped: boolean): boolean {
    if (hasHelped) this.misses = Number.NEGATIVE_INFINITY;
    else if (line > this.latestLine && ++this.misses === FRUITLESS_LINES) this.lastLine = line;
    this.latestLine = Math.max(line, this.latestLine);
    return hasHelped;
  }
}
