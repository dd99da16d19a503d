/** The dotted capital I and the Kelvin sign lower to ASCII, and sigma lowers by its place in a word. */
const IRREGULAR = /[\u0130\u212a\u03a3\u03c2]/;
const REGULAR_RUN = /[^\u0130\u212a]+/g;

/**
 * What "in any case" compares: each code point in lower case. Offsets stay as they are, and no other character becomes
 * an ASCII one, so a search for ASCII text can run on UTF-8 bytes.
 */
export function foldCase(text: string): string {
  if (!IRREGULAR.test(text)) return text.toLowerCase();
  return text.replace(REGULAR_RUN, (run) => run.toLowerCase()).replaceAll("\u03c2", "\u03c3");
}
