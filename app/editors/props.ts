import type { View } from "../../src-worker/engine/api.ts";
import type { Subject } from "../../src-worker/language/grammar/tokenizer.ts";
import type { Source } from "../../src-worker/model/source/source.ts";

export interface EditorProps {
  value: string;
  onChange(text: string): void;
  onSubmit(): void;
  source: Source;
  /** The source's own columns. */
  columns: string[];
  /** The rows that suggestions come from, or null while none are open. */
  view: View | null;
}

export type Language = Subject["language"];
export type LanguageEditorProps = EditorProps & { language: Language };

export function subjectOf({ value, language, columns }: LanguageEditorProps, text = value): Subject {
  return { text, language, columns };
}

/** Line breaks become spaces, which mean the same between terms and keep every offset. */
export function oneLine(text: string): string {
  return text.replace(/[\r\n]/g, " ");
}
