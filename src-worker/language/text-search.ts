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

/** One of JSON's escapes, or the two that make a surrogate pair. ClickHouse runs the same pattern. */
export const JSON_ESCAPE =
  /\\(?:["\\/bfnrt]|u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}|u(?:[0-9a-cefA-CEF][0-9a-fA-F]|[dD][0-7])[0-9a-fA-F]{2})/g;
/** The second round is for JSON held in a string of other JSON, as log shippers wrap it. */
export const ESCAPE_ROUNDS = 2;

function resolved(sequence: string): string {
  return JSON.parse(`"${sequence}"`) as string;
}

/** The text as it is written, and after each round of resolving JSON's escapes. Text search looks in them all. */
export function readingsOf(text: string): string[] {
  const readings = [text];
  for (let last = text; readings.length <= ESCAPE_ROUNDS && last.includes("\\"); ) {
    last = last.replace(JSON_ESCAPE, resolved);
    readings.push(last);
  }
  return readings;
}

/** Where an offset of the next reading lies in this one. */
export function offsetBeforeResolving(text: string, offset: number): number {
  let shifted = offset;
  for (const { 0: sequence, index } of text.matchAll(JSON_ESCAPE)) {
    if (index >= shifted) break;
    shifted += sequence.length - resolved(sequence).length;
  }
  return shifted;
}
