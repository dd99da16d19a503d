import type { MaskingRule } from "./processing.ts";

/** A masking pattern may spell out the very text that it hides, so not everyone and not every file gets it. */

/** What a user who may not edit a source gets in place of each pattern. */
export const HIDDEN_PATTERN = "hidden from readers";
const LEFT_OUT_PATTERN = "left out of the export";

/** Such a rule would mask nothing, so a source that has one is refused. */
export function isWithheld({ text }: MaskingRule): boolean {
  return text === HIDDEN_PATTERN || text === LEFT_OUT_PATTERN;
}

export const WITHHELD_FAULT =
  "The pattern was not copied or exported with the source. Write it again, or remove the rule";

const TOKEN = /\\[pP]\{[^}]*\}|\\.|\[\^?\]?(?:\[:\w+:\]|\\.|[^\]\\])*\]|\(\?(?:P?<\w+>|[\w-]*[:)])|\{\d*,?\d*\}|./gsu;
const ANY = "*";

/** A pattern's letters and digits, with `*` for what stands for many texts, and a space for what parts two words. */
function outlineOf(pattern: string): string {
  return pattern.replace(TOKEN, (token) => {
    if (/^[\p{L}\p{N}()|]$/u.test(token)) return token;
    if (token.startsWith("(?")) return token.endsWith(")") ? "" : "(";
    if (/^(?:[*+?^$]|\{.*\}|\\[bBAzZ])$/.test(token)) return "";
    const isCasePair = /^\[(\p{L})\1\]$/iu.test(token);
    if (isCasePair) return token.charAt(1);
    const isWide = token.startsWith("[") ? /^\[\^|\w-\w|\\[dwSp]|\[:\w/.test(token) : /^\\[dwSDWpP]/.test(token);
    return isWide || token === "." ? ANY : " ";
  });
}

function alternativesOf(outline: string): string[] {
  let depth = 0;
  const parted = outline.replace(/[()|]/g, (mark) => {
    depth += Number(mark === "(") - Number(mark === ")");
    return mark === "|" && depth === 0 ? "\n" : mark;
  });
  return parted.split("\n");
}

/** Shorter words are prefixes such as `AKIA` and `eyJ`. */
const WORD = /[\p{L}\p{N}]{5,}|(?=\p{L}*\p{N})[\p{L}\p{N}]{4}/gu;
/** What follows a label such as `password`: the rest of its group, a separator, and then the value. */
const THEN_A_VALUE = /^(?:[\p{L}|]*\))* .*\*/u;

/**
 * Whether a pattern may be a secret itself (`hunter2`, `token=(abc|xyz)`) and not only the shape of one (`\d{16}`,
 * `password=\S+`). A word is taken for a secret unless it is the label of a value that the pattern leaves open.
 */
export function spellsOut(pattern: string): boolean {
  // A dot that is not repeated was most likely meant as itself, as in 10.0.0.7.
  const outline = outlineOf(pattern.replace(/(?<!\\)\.(?![*+{])/g, " "));
  return alternativesOf(outline).some((alternative) => {
    const isSecret = ({ 0: word, index }: RegExpExecArray): boolean =>
      /\p{N}/u.test(word) || !THEN_A_VALUE.test(alternative.slice(index + word.length));
    return !alternative.includes(ANY) || [...alternative.matchAll(WORD)].some(isSecret);
  });
}

export function isLeftOutOfExport(rule: MaskingRule): boolean {
  return isWithheld(rule) || (rule.text !== "" && spellsOut(rule.text));
}

export function maskingForExport(masking: readonly MaskingRule[]): MaskingRule[] {
  return masking.map((rule) => (isLeftOutOfExport(rule) ? { ...rule, text: LEFT_OUT_PATTERN } : rule));
}

/** A page that masks its viewer's own files needs the patterns, so it gets those that an export would hold. */
export function maskingForReaders(masking: readonly MaskingRule[], masksInPage: boolean): MaskingRule[] {
  return masking.map((rule) => (masksInPage && !isLeftOutOfExport(rule) ? rule : { ...rule, text: HIDDEN_PATTERN }));
}
