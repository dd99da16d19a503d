import { parsePattern } from "../../language/regex/parse.ts";
import { compilePattern, type Pattern } from "../../language/regex/pattern.ts";
import { decodeText } from "../../model/entries.ts";
import { UserError } from "../../model/errors.ts";
import { type Extraction, type Extractor, NOTHING, quoted } from "../extractor.ts";
import type { LevelCodes } from "../level-codes.ts";
import { ByteMatcher } from "./byte-matcher.ts";

export class RegexRule implements Extractor {
  private readonly pattern: Pattern;
  private readonly matcher: ByteMatcher | undefined;

  constructor(
    source: string,
    private readonly group: number,
    ignoreCase: boolean,
  ) {
    this.pattern = compilePattern(source, { ignoreCase });
    const { groupCount } = this.pattern;
    if (group > groupCount) {
      const count = groupCount === 0 ? "no groups" : groupCount === 1 ? "only one group" : `only ${groupCount} groups`;
      throw new UserError(`it asks for group ${group}, but the pattern "${source}" has ${count}`);
    }
    this.matcher = ByteMatcher.of(parsePattern(source, ignoreCase).root, group);
  }

  codeOf(bytes: Uint8Array, start: number, end: number, _line: number, codes: LevelCodes): number {
    const { matcher } = this;
    const matched = matcher?.search(bytes, start, end);
    if (matched !== undefined)
      return matched && matcher!.to > matcher!.from ? codes.ofBytes(bytes, matcher!.from, matcher!.to) : NOTHING;
    const value = this.pattern.exec(decodeText(bytes, start, end))?.[this.group];
    return value ? codes.ofText(value) : NOTHING;
  }

  explain(text: string): Extraction | undefined {
    const match = this.pattern.locate(text, this.group);
    if (!match || match.from === match.to) return undefined;
    const value = text.slice(match.from, match.to);
    const part = this.group === 0 ? "" : ` in group ${this.group}`;
    return { value, match, account: `(regex) matched ${quoted(value)}${part}` };
  }
}
