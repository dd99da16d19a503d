import type { StandardLevel } from "../../../model/levels.ts";

/** How a program lays out its lines. docs/layouts.md describes the pattern. */
export interface Layout {
  name: string;
  /** Several, where its versions or settings differ in more than optional stretches. */
  pattern: string | readonly string[];
  /** Its message is another program's line, which may have a layout of its own. */
  isEnvelope?: true;
  /** Its messages start with words that the general reading would take for the level, so it is tried before that. */
  misleads?: true;
  /** What the spellings of its `<level>` mean, where they are no level words. */
  levels?: Readonly<Record<string, StandardLevel>>;
}

/** A test checks that the sample has this layout and reads as stated, and that the near miss has another or none. */
export interface KnownLayout extends Layout {
  sample: string;
  /** Some of the sample's fields, and its `severity`. */
  reads: Readonly<Record<string, string | number>>;
  nearMiss: string;
}

/** A logger that writes JSON, known by its keys. */
export interface JsonLayout {
  name: string;
  keys: readonly string[];
  sample: string;
}
