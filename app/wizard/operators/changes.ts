import type { EntryFields } from "../../../src-worker/pipeline/api.ts";

export interface FieldChange {
  field: string;
  before?: string;
  after?: string;
  change: "same" | "added" | "changed" | "removed";
}

/** The fields that an operator removed, then those that it left, changed or added. */
export function changesOf(earlier: EntryFields, later: EntryFields): FieldChange[] {
  const before = new Map(earlier.map(({ field, text }) => [field, text]));
  const kept = new Set(later.map(({ field }) => field));
  return [
    ...earlier
      .filter(({ field }) => !kept.has(field))
      .map(({ field, text }): FieldChange => ({ field, before: text, change: "removed" })),
    ...later.map(({ field, text }): FieldChange => {
      const was = before.get(field);
      return {
        field,
        before: was,
        after: text,
        change: was === undefined ? "added" : was === text ? "same" : "changed",
      };
    }),
  ];
}
