import { UNSURE } from "../../kernels/contract.ts";
import { decodeText, type EntryBatch } from "../../model/entries.ts";
import type { LayoutSettings } from "../../model/layout.ts";
import { STANDARD_LEVELS } from "../../model/levels.ts";
import { Detector } from "../../read/scan/level/detector.ts";
import type { Finding } from "../../read/scan/level/finding.ts";
import { previewLength } from "../../read/stage.ts";
import { utf16Length } from "../../read/text/utf8.ts";
import { type Extraction, type Extractor, NOTHING, quoted } from "../extractor.ts";
import type { LevelCodes } from "../level-codes.ts";

const ACCOUNTS: Readonly<Record<Finding["place"], (written: string, key: string) => string>> = {
  json: (written, key) => `read ${quoted(written)} from the JSON key ${key}`,
  pair: (written, key) => `read ${quoted(written)} from the field ${key}`,
  header: (written) => `read ${quoted(written)} in the line's header`,
  priority: (written) => `read the syslog priority ${written}`,
  status: (written) => `read the HTTP status ${written} of an access log`,
  implied: () => "found a Serilog event without @l",
};

export class AutoRule implements Extractor {
  private readonly detector: Detector;
  private hasAnswered = false;

  constructor(ownLayouts?: readonly LayoutSettings[]) {
    this.detector = new Detector(ownLayouts);
  }

  preview(batch: EntryBatch): void {
    if (this.hasAnswered) return;
    const { detector } = this;
    detector.habits.preview(() => {
      for (let index = 0, length = previewLength(batch, batch.length); index < length; index++) {
        detector.detect(batch.bytes, batch.starts[index]!, batch.ends[index]!, batch.lines[index]!);
      }
    });
  }

  codeOf(bytes: Uint8Array, start: number, end: number, line: number, codes: LevelCodes): number {
    return this.detector.detect(bytes, start, end, line) ? codes.ofText(this.detector.finding.level) : NOTHING;
  }

  forBatch(batch: EntryBatch, codes: LevelCodes): ((index: number) => number) | undefined {
    const { detector } = this;
    const { bytes, starts, ends, lines } = batch;
    const surveyed = detector.survey(batch);
    if (!surveyed) return undefined;
    const codeByLevel = new Int32Array(STANDARD_LEVELS.length).fill(NOTHING);
    return (index) => {
      const found = surveyed[index]!;
      if (found === UNSURE) return this.codeOf(bytes, starts[index]!, ends[index]!, lines[index]!, codes);
      const level = detector.takeSurveyed(found, lines[index]!);
      if (codeByLevel[level] === NOTHING) codeByLevel[level] = codes.ofText(STANDARD_LEVELS[level]!);
      return codeByLevel[level]!;
    };
  }

  explain(_text: string, bytes: Uint8Array, line: number): Extraction | undefined {
    this.hasAnswered = true;
    if (!this.detector.detect(bytes, 0, bytes.length, line)) return undefined;
    const { level, place, start, end, keyStart, keyEnd } = this.detector.finding;
    const written = decodeText(bytes, start, end);
    const meaning = written.toUpperCase() === level ? "" : `, which means ${level}`;
    return {
      value: level,
      match: { from: utf16Length(bytes, 0, start), to: utf16Length(bytes, 0, end) },
      account: `(auto) ${ACCOUNTS[place](written, decodeText(bytes, keyStart, keyEnd))}${meaning}`,
    };
  }
}
