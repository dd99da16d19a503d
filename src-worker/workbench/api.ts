import type { GivenLevel } from "../model/browse.ts";
import type { TextSpan } from "../model/errors.ts";
import type { SourceKind } from "../model/kinds/kinds.ts";
import type { LayoutSettings } from "../model/layout.ts";
import type { SeverityTrace } from "../model/levels.ts";
import type { ExtractRule, SeverityRules } from "../model/source/severity-rules.ts";
import type { Source } from "../model/source/source.ts";
import type { OperatorTools } from "../pipeline/api.ts";

export interface Imported {
  source: Source;
  /** The keys that the file gives. The others hold defaults. */
  stated: string[];
}

export interface ImportFile {
  sources: Imported[];
  warnings: string[];
}

export type NamedSpan = TextSpan & { name: string };

export interface LayoutCount {
  /** Null for the lines whose layout is not recognised. */
  name: string | null;
  count: number;
  /** The first such line, and the names of its fields. */
  example: string;
  fields: string[];
}

/** The engine's stages, run on a few lines for the wizard. */
export interface Workbench extends OperatorTools {
  /** Rejects with the first bad pattern, operator or encoding. */
  checkSource(source: Source): Promise<void>;
  /** A file that does not tell its kind is read as one of `draftKind`. */
  readImport(text: string, fileName: string, draftKind?: SourceKind): Promise<ImportFile>;
  /** YAML, without secrets. */
  printSource(source: Source): Promise<string>;
  /** The first entries of a file or of pasted text, as the source would read them. */
  readEntries(source: Source, file: Blob): Promise<string[]>;
  /** How each line that the operators let through comes by its level. With a severity column, the lines are its values. */
  previewSeverity(source: Source, lines: string[], levels?: GivenLevel[]): Promise<SeverityTrace[]>;
  /** The layouts that the lines have, the commonest first. */
  countLayouts(own: LayoutSettings[], lines: string[]): Promise<LayoutCount[]>;
  /** For each line, the parts that the pattern names in it, or null where it does not fit. */
  matchLayout(pattern: string, lines: string[]): Promise<(NamedSpan[] | null)[]>;
  suggestRules(lines: string[]): Promise<SeverityRules>;
  proposeRegex(line: string, selection: TextSpan): Promise<ExtractRule>;
}

export const MAX_SAMPLE_ENTRIES = 500;
