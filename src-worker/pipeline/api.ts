import type { OperatorConfig } from "../model/source/processing.ts";
import type { Source } from "../model/source/source.ts";

/** What the wizard needs of the pipeline. */

export interface SettingForm {
  key: string;
  /** `yaml` is for lists, maps and values of any type. */
  input: "text" | "number" | "switch" | "choice" | "yaml";
  choices: string[];
  required: boolean;
  /** As it would be typed. */
  fallback: string;
  description: string;
  /** Seldom needed, so a form may fold it away. */
  advanced: boolean;
}

export interface OperatorForm {
  type: string;
  group: string;
  summary: string;
  settings: SettingForm[];
}

export interface OperatorChoices {
  operators: OperatorForm[];
  presets: { name: string; label: string }[];
}

export type Outcome = "passed" | "skipped" | "failed" | "dropped";

/** An entry as its fields, each written as an operator would name it. */
export type EntryFields = { field: string; text: string }[];

export interface TraceStep {
  /** The operator's place in the list. */
  index: number;
  id: string;
  outcome: Outcome;
  /** Why it failed. */
  reason: string | null;
  before: EntryFields;
  after: EntryFields;
}

export interface LineTrace {
  before: EntryFields;
  steps: TraceStep[];
  /** `joined` means that it became part of an earlier line's row. */
  fate: "row" | "dropped" | "joined";
}

/** `index` and `key` are null where the fault is not at one operator, or one setting. */
export interface OperatorFault {
  index: number | null;
  key: string | null;
  message: string;
}

export type OperatorsTrace = { lines: LineTrace[]; fault?: never } | { lines?: never; fault: OperatorFault };

export interface OperatorTools {
  operatorChoices(): Promise<OperatorChoices>;
  traceOperators(operators: OperatorConfig[], lines: string[], timeZone: string): Promise<OperatorsTrace>;
  applyPreset(source: Source, name: string): Promise<Source>;
}
