import { decodeText } from "../../model/entries.ts";

/** A text as it reads after unescaping. Unit `i` came from `origins[i]..origins[i + 1]` of the text as written. */
interface Reading {
  text: string;
  /** Absent for the text as written. */
  origins?: number[];
}

interface Escaping {
  sequence: RegExp;
  decode(sequence: string): string;
}

const CONTROLS: Readonly<Record<string, string>> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t" };

/** JSON's escapes, and the further ones of Go's strings, which logfmt and the `unquote` operator read. */
const BACKSLASH: Escaping = {
  sequence: /\\(?:u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|x[\da-fA-F]{2}|[0-3][0-7]{2}|["'\\/bfnrt])/g,
  decode(sequence: string): string {
    const letter = sequence[1]!;
    if (sequence.length === 2) return CONTROLS[letter] ?? letter;
    const octal = /\d/.test(letter);
    return String.fromCodePoint(Number.parseInt(sequence.slice(octal ? 1 : 2), octal ? 8 : 16));
  },
};

/** One UTF-8 character of a URL. */
const PERCENT: Escaping = {
  sequence: /%[0-7][\da-f]|%[c-f][\da-f](?:%[89ab][\da-f]){1,3}/gi,
  decode: (sequence) => decodeText(Uint8Array.from(sequence.slice(1).split("%"), (hex) => Number.parseInt(hex, 16))),
};

/** Colour codes that were hidden behind JSON's escapes when the line was read. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they start with the escape character
const COLOUR: Escaping = { sequence: /\x1b\[[0-?]*[ -/]*[@-~]/g, decode: () => "" };

/** Real nesting doubles its backslashes at each level, so a line of a megabyte has fewer levels than this. */
const MAX_READINGS = 24;

function unescaped({ text, origins }: Reading, { sequence, decode }: Escaping): Reading | undefined {
  if (text.search(sequence) < 0) return undefined;
  let result = "";
  const resultOrigins: number[] = [];
  let copied = 0;
  const copyUpTo = (end: number): void => {
    result += text.slice(copied, end);
    for (; copied < end; copied++) resultOrigins.push(origins?.[copied] ?? copied);
  };
  for (const match of text.matchAll(sequence)) {
    copyUpTo(match.index);
    const character = decode(match[0]);
    result += character;
    for (let unit = 0; unit < character.length; unit++) resultOrigins.push(origins?.[copied] ?? copied);
    copied += match[0].length;
  }
  copyUpTo(text.length);
  resultOrigins.push(origins?.[copied] ?? copied);
  return { text: result, origins: resultOrigins };
}

/** The text as written, then after each round of unescaping. Undefined when the rounds do not end. */
export function readingsOf(text: string): Reading[] | undefined {
  const readings: Reading[] = [];
  for (let reading: Reading | undefined = { text }; reading; ) {
    if (readings.push(reading) > MAX_READINGS) return undefined;
    reading = unescaped(reading, COLOUR) ?? unescaped(reading, BACKSLASH) ?? unescaped(reading, PERCENT);
  }
  return readings;
}
