import type { Source } from "../../../src-worker/model/source/source.ts";

export type TextMask = (text: string) => string;

/** A source's masking rules, for the text around its lines: labels, annotations and messages. */
export async function textMasker({ masking }: Source): Promise<TextMask> {
  if (masking.length === 0) return (text) => text;
  const masker = (await import("../../../src-worker/pipeline/masking.ts")).createMasker(masking);
  return (text) => masker.maskText(text);
}

export function maskValues(values: Record<string, string>, mask: TextMask): Record<string, string> {
  return Object.fromEntries(Object.entries(values).map(([key, value]) => [key, mask(value)]));
}
