import { compilePattern, escapePattern } from "../language/regex/pattern.ts";
import { type TextSpan, UserError } from "../model/errors.ts";

/** RE2 allows no larger count of repeats. */
const MAX_REPEAT = 1000;

/** A pattern for the values that might stand where this one does. */
function valuesLike(value: string): string {
  if (/^[A-Z]$/.test(value)) return "[A-Z]";
  if (/^\d+$/.test(value)) return value.length === 1 ? "\\d" : "\\d+";
  if (/^[A-Z]+$/.test(value)) return "[A-Z]+";
  if (/^\w+$/.test(value)) return "\\w+";
  if (/^\p{L}+$/u.test(value)) return "\\p{L}+";
  return /^[^\w\s]$/.test(value) ? "[^\\w\\s]" : escapePattern(value);
}

/** Keeps a text's punctuation, and lets its words, numbers and padding vary. */
function shapeOf(text: string): string {
  return text.replace(/\d+(?!\w)|\w+|\s+|[^\w\s]+/g, (run) =>
    /^\d+$/.test(run) ? "\\d+" : /^\w/.test(run) ? "\\w+" : /^\s/.test(run) ? "\\s*" : escapePattern(run),
  );
}

/**
 * Patterns whose first group captures exactly the selection in this line and its like in similar lines, most readable
 * first: by the key before it, by the marks around it, and by its place among the line's words.
 */
export function patternsFor(line: string, { from, to }: TextSpan): string[] {
  const before = line.slice(0, from);
  const value = line.slice(from, to);
  const group = `(${valuesLike(value)})`;
  const opener = /[[(<{|] *$|(?<= )- $/.exec(before.slice(-40))?.[0];
  const closer = /^ *[\])>}|]|^ - |^[^\w\s]|^\d/.exec(line.slice(to, to + 40))?.[0] ?? "";
  // Padding varies with the level's length.
  const padded = (mark: string): string => (/[[\]|]/.test(mark) && /^[A-Z]{2}/.test(value) ? " *" : "");
  const mark = (text: string): string => (text.includes("-") && text.length > 1 ? text : escapePattern(text.trim()));
  const after = /^\d/.test(closer)
    ? "\\d"
    : (closer.startsWith(" ") && !closer.includes("-") ? " *" : padded(closer)) + mark(closer);
  const key = /(["']?)([A-Za-z_@][\w.@-]*)(\1 ?[=:] ?["']?)$/.exec(before.slice(-80));
  const words = before.match(/\S+\s+/g)?.length ?? 0;
  const skipped = `^${/^\s/.test(before) ? "\\s*" : ""}${words === 0 ? "" : words === 1 ? "\\S+\\s+" : `(?:\\S+\\s+){${words}}`}`;
  const lastWord = before.slice(
    Math.max(before.lastIndexOf(" "), before.lastIndexOf("\t"), before.lastIndexOf("\n")) + 1,
  );

  const candidates = [
    key && `${key[1] || (/^\w/.test(key[2]!) ? "\\b" : "")}${escapePattern(key[2]! + key[3]!)}${group}`,
    opener && closer && `${mark(opener)}${opener.endsWith(" ") && !opener.includes("-") ? " *" : ""}${group}${after}`,
    words <= MAX_REPEAT && lastWord.length <= 200 && `${skipped}${shapeOf(lastWord)}${group}${after}`,
    `${escapePattern(
      before
        .slice(-20)
        .toWellFormed()
        .replace(/^\ufffd/, ""),
    )}(${escapePattern(value)})`,
  ];
  return candidates.filter((pattern): pattern is string => {
    const found = pattern ? compilePattern(pattern).locate(line, 1) : null;
    return found?.from === from && found.to === to;
  });
}

/** The best pattern for a selection, without the spaces and brackets that a drag tends to take in. */
export function patternFor(line: string, selection: TextSpan): string {
  const selected = line.slice(selection.from, selection.to);
  const [, lead = "", value = ""] =
    /^([\s[(<"']*)([\p{L}\d_]+)[\s\])>"':,]*$/u.exec(selected) ?? /^(\s*)(\S(?:.*\S)?)/s.exec(selected) ?? [];
  if (value === "") throw new UserError("Select the text that gives the line's level");
  if (value.length > 200) throw new UserError("Select only the text that gives the line's level");
  const from = selection.from + lead.length;
  return patternsFor(line, { from, to: from + value.length })[0] ?? `(${escapePattern(value)})`;
}
