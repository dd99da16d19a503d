import { decodeText } from "../../model/entries.ts";
import { FOUND, JsonPathScanner } from "../../read/json-scan.ts";
import { utf16Length } from "../../read/text/utf8.ts";
import { type Extraction, type Extractor, NOTHING, quoted } from "../extractor.ts";
import type { LevelCodes } from "../level-codes.ts";

export class JsonRule implements Extractor {
  private readonly scanner: JsonPathScanner;

  constructor(private readonly path: readonly string[]) {
    this.scanner = new JsonPathScanner(path);
  }

  codeOf(bytes: Uint8Array, start: number, end: number, _line: number, codes: LevelCodes): number {
    const { scanner } = this;
    const found = scanner.scan(bytes, start, end);
    if (found === FOUND.text)
      return scanner.end - scanner.start > 2 ? codes.ofBytes(bytes, scanner.start + 1, scanner.end - 1) : NOTHING;
    if (found === FOUND.number || found === FOUND.boolean) return codes.ofBytes(bytes, scanner.start, scanner.end);
    return found === FOUND.escaped ? codes.ofText(JSON.parse(decodeText(bytes, scanner.start, scanner.end))) : NOTHING;
  }

  explain(text: string, bytes: Uint8Array): Extraction | undefined {
    const found = this.scanner.scan(bytes, 0, bytes.length);
    const isString = found === FOUND.text || found === FOUND.escaped;
    if (!isString && found !== FOUND.number && found !== FOUND.boolean) return undefined;
    const from = utf16Length(bytes, 0, this.scanner.start + Number(isString));
    const to = utf16Length(bytes, 0, this.scanner.end - Number(isString));
    const value: string = isString ? JSON.parse(text.slice(from - 1, to + 1)) : text.slice(from, to);
    if (value === "") return undefined;
    return {
      value,
      match: { from, to },
      account: `(json) read ${quoted(value)} from the key ${this.path.join(" > ")}`,
    };
  }
}
