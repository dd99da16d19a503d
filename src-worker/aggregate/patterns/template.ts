import type { Form } from "./form.ts";

/** Stands for a variable in a template. */
const WILDCARD = "<*>";

const joinWildcards = (text: string): string => text.replace(/<\*>(?: ?<\*>)+/g, WILDCARD);

/** What lies before, between and after a form's words. */
function stretchesOf({ tokens, tail }: Form): string[] {
  const stretches = [""];
  for (const { gap, kind } of tokens) {
    stretches[stretches.length - 1] += kind === "variable" ? gap + WILDCARD : gap;
    if (kind !== "variable") stretches.push("");
  }
  stretches[stretches.length - 1] += tail;
  return stretches.map(joinWildcards);
}

function commonStart(texts: readonly string[][]): string[] {
  const [first = []] = texts;
  const length = first.findIndex((char, at) => texts.some((text) => text[at] !== char));
  return length < 0 ? first : first.slice(0, length);
}

/** Stretches that differ keep what they all start and end with, and a variable stands for the rest. */
function mergeStretches(stretches: readonly string[], isFirst: boolean, isLast: boolean): string {
  if (new Set(stretches).size === 1) return stretches[0]!;
  const units = stretches.map((stretch) => [...(stretch.match(/<\*>|./gsu) ?? [])]);
  const head = commonStart(units);
  const foot = commonStart(units.map((all) => all.slice(head.length).reverse())).reverse();
  return joinWildcards((head.join("") || (isFirst ? "" : " ")) + WILDCARD + (foot.join("") || (isLast ? "" : " ")));
}

/** The text of a group. Its forms have the same words. */
export function templateOf(forms: readonly Form[]): string {
  const words = forms[0]!.tokens.filter(({ kind }) => kind !== "variable");
  const all = forms.map(stretchesOf);
  const parts = [...words, undefined].map((word, at) => {
    const stretches = all.map((stretchesOfForm) => stretchesOfForm[at]!);
    return mergeStretches(stretches, at === 0, word === undefined) + (word?.text ?? "");
  });
  return parts.join("") || WILDCARD;
}

/** A JSON line may spell these with escapes. */
const ESCAPABLE = /["'\\/<>&]|[^ -~]/u;

function regexOfCharacter(char: string): string {
  if (char === " ") return "(?:\\s|\\\\[tr])+";
  const literal = char.replace(/[\\^$.*+?()[\]{}|]/, "\\$&");
  return ESCAPABLE.test(char) ? `(?:\\\\?${literal}|(?:\\\\u[0-9a-fA-F]{4})+)` : literal;
}

/** An RE2 pattern that finds the template's constant text, in order, anywhere in an entry. */
export function templateToRegex(template: string): string {
  return (
    template
      // The keys of a JSON line that has no message are shown as `key=<*>`.
      .split(/=?<\*>/)
      .map((text) => [...text.trim()].map(regexOfCharacter).join(""))
      .filter(Boolean)
      .join("(?s:.*)")
  );
}
