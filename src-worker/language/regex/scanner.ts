import {
  ANY_CHAR,
  asciiRanges,
  type CharSet,
  charRange,
  complement,
  unicodeProperty,
  union,
  withOtherCases,
} from "./char-set.ts";
import { PatternError } from "./tree.ts";

const PERL_CLASSES: Readonly<Record<string, string>> = { d: "09", w: "09AZaz__", s: "\t\n\f\r  " };
/** What the same classes add under `(?u)`, as Python reads them. */
const UNICODE_CLASSES: Readonly<Record<string, string[]>> = { d: ["Nd"], w: ["L", "N"], s: ["White_Space"] };
const POSIX_CLASSES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    alnum: "09AZaz",
    alpha: "AZaz",
    ascii: "\x00\x7f",
    blank: "\t\t  ",
    cntrl: "\x00\x1f\x7f\x7f",
    digit: "09",
    graph: "!~",
    lower: "az",
    print: " ~",
    punct: "!/:@[`{~",
    space: "\t\r  ",
    upper: "AZ",
    word: "09AZaz__",
    xdigit: "09AFaf",
  }),
);
/** `\b` is a backspace inside brackets only; outside, the parser has taken it as an anchor. */
const CONTROLS: Readonly<Record<string, number>> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };

/** A position in a pattern, and the parts of its syntax that stand for one character. */
export class Scanner {
  at = 0;
  /** The letters of the flags in force. */
  flags = "";

  constructor(readonly source: string) {}

  get done(): boolean {
    return this.at >= this.source.length;
  }

  fail(reason: string, at = this.at): never {
    throw new PatternError(this.source, reason, at);
  }

  /** `token` must be sticky. */
  take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.at;
    const match = token.exec(this.source);
    if (match) this.at = token.lastIndex;
    return match;
  }

  cased(set: CharSet): CharSet {
    return this.flags.includes("i") ? withOtherCases(set) : set;
  }

  chars(): CharSet {
    if (this.take(/\./y)) return this.flags.includes("s") ? ANY_CHAR : complement(charRange(10));
    if (this.take(/\[/y)) return this.brackets();
    return this.escapedClass() ?? this.cased(charRange(this.char()));
  }

  /** Cases are added before negation, so that `(?i)[^a]` refuses `A`. */
  private signed(set: CharSet, negated: boolean): CharSet {
    return negated ? complement(this.cased(set)) : this.cased(set);
  }

  private brackets(): CharSet {
    const open = this.at - 1;
    const negated = this.take(/\^/y) !== null;
    const members: CharSet[] = [];
    do {
      if (this.done) this.fail('this "[" is never closed', open);
      members.push(this.posixClass() ?? this.escapedClass() ?? this.range());
    } while (!this.take(/\]/y));
    return negated ? complement(union(members)) : union(members);
  }

  private range(): CharSet {
    const start = this.at;
    const first = this.char();
    const last = this.take(/-(?!\]|$|\\[dswp])/iy) ? this.char() : first;
    if (last < first) this.fail(`the range ${this.source.slice(start, this.at)} runs backwards`, start);
    return this.cased(charRange(first, last));
  }

  private posixClass(): CharSet | undefined {
    const match = this.take(/\[:(\^?)(\w+):\]/y);
    if (!match) return undefined;
    const ranges = POSIX_CLASSES.get(match[2]!) ?? this.fail(`there is no class ${match[0]}`, match.index);
    return this.signed(asciiRanges(ranges), match[1] === "^");
  }

  private escapedClass(): CharSet | undefined {
    const perl = this.take(/\\([dswDSW])/y)?.[1];
    if (perl) {
      const letter = perl.toLowerCase();
      const wider = this.flags.includes("u") ? UNICODE_CLASSES[letter]!.map((name) => unicodeProperty(name)!) : [];
      return this.signed(union([asciiRanges(PERL_CLASSES[letter]!), ...wider]), letter !== perl);
    }
    const match = this.take(/\\([pP])(?:\{(\^?)([\w=]+)\}|(\w))/y);
    if (!match) return undefined;
    const name = match[3] ?? match[4]!;
    const set = unicodeProperty(name) ?? unicodeProperty(`Script=${name}`);
    if (!set) this.fail(`there is no Unicode class ${name}`, match.index);
    return this.signed(set, (match[1] === "P") !== (match[2] === "^"));
  }

  private char(): number {
    const start = this.at;
    const escaped = this.take(/\\/y) !== null;
    const numbered = escaped ? this.numberedChar() : undefined;
    if (numbered !== undefined) return numbered;
    const char = this.take(/./suy)?.[0] ?? this.fail("it ends in a backslash", start);
    if (!escaped || !/[A-Za-z\d]/.test(char)) return char.codePointAt(0)!;
    return CONTROLS[char] ?? this.fail(`\\${char} is not an escape; write \\\\ for a backslash`, start);
  }

  private numberedChar(): number | undefined {
    const octal = this.take(/[0-7]{1,3}/y);
    if (octal) return Number.parseInt(octal[0], 8);
    const hex = this.take(/[xu]\{[\da-fA-F]+\}|x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}/y);
    if (!hex) return undefined;
    const code = Number.parseInt(hex[0].replace(/^.\{?/, ""), 16);
    return code <= 0x10ffff ? code : this.fail(`\\${hex[0]} is beyond Unicode`, hex.index - 1);
  }
}
