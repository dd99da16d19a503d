import { OPEN_BRACE, skipBlanks } from "../ascii.ts";
import { isJsonAt, isPairAt } from "../field-walker.ts";
import { TimeFinder } from "../time/time-finder.ts";
import { type Anchors, GeneralHeader } from "./general-header.ts";
import { afterLineBreak, LayoutReader } from "./layout-reader.ts";
import { Detector } from "./level/detector.ts";

/**
 * Finds a line's time, its level, the other parts of its header, and its message. Where no layout fits, the time and
 * the level are found by the same code that gave the row its own. The result depends on the line alone.
 */
export class LineScanner extends LayoutReader {
  private readonly general = new GeneralHeader(this.parts);
  private readonly times = new TimeFinder();
  private readonly levels = new Detector();
  private readonly anchors: Anchors = { timeStart: 0, timeEnd: 0, levelStart: 0, levelEnd: 0 };

  scan(bytes: Uint8Array, lineStart: number, end: number): void {
    if (this.read(bytes, lineStart, end)) return;
    const start = skipBlanks(bytes, this.messageStart, end);
    if (start === end || (bytes[start] === OPEN_BRACE && isJsonAt(bytes, start, end)) || isPairAt(bytes, start, end))
      return;
    const { anchors, times, levels } = this;
    const hasTime = times.inHeader(bytes, start, end) && times.headerEnd >= 0;
    // After an envelope, only a time that leads the message shows a second header. `error: …` is the message itself.
    if (this.layers > 0 && !(hasTime && times.headerStart <= start + 1) && !levels.isLeadingCapitals(bytes, start, end))
      return;
    anchors.timeStart = hasTime ? times.headerStart : -1;
    anchors.timeEnd = hasTime ? times.headerEnd : -1;
    const hasLevel = levels.inHeader(bytes, start, end);
    anchors.levelStart = hasLevel ? levels.finding.start : -1;
    anchors.levelEnd = hasLevel ? levels.finding.end : -1;
    const messageStart = this.general.read(bytes, start, end, anchors);
    if (messageStart > start) this.messageStart = afterLineBreak(bytes, messageStart, end);
  }
}
