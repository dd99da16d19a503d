import { readPath } from "../language/resolve.ts";
import { encodeText } from "../model/entries.ts";
import { columnFor } from "../model/parsed.ts";
import { serviceOfFile, serviceOfPlace } from "../read/parsed/derived.ts";
import { SLOT, slotOf } from "../read/parsed/field-keys.ts";
import { namesOf, parserFor } from "../read/parsed/line-parser.ts";
import { KNOWN_LAYOUTS } from "../read/scan/layouts/known.ts";
import type { Layout } from "../read/scan/layouts/layout.ts";
import type { Chunk } from "../store/chunk.ts";
import { rowAt } from "../store/rows.ts";
import { ByteFinder } from "./byte-finder.ts";
import { AS_TEXT, type DictionaryBuilder, MISSING } from "./dictionary.ts";

const ESCAPE = new ByteFinder(encodeText("\\u"));

/** Reads one path of `parsed` from a chunk's bytes, and leaves to `readPath` the rows that might have it as a key. */
export class ParsedScanner {
  /** The name in `parsed`, where the path has just one. */
  private readonly name: string | undefined;
  private readonly slot: number | undefined;
  private readonly key: ByteFinder;

  constructor(
    private readonly path: string[],
    private readonly values: DictionaryBuilder,
  ) {
    const keys = path[0] === "parsed" ? path.slice(1) : path;
    this.name = keys.length === 1 ? keys[0] : undefined;
    this.slot = slotOf(this.name);
    this.key = new ByteFinder(encodeText(keys[0] ?? ""));
  }

  /** Fills in the rows whose code is still `MISSING`. Tells whether some row's layout has the name. */
  scan(chunk: Chunk, codes: Int32Array): boolean {
    const { name, slot, values, path } = this;
    const { text, length, stream } = chunk;
    const { bytes, offsets } = text;
    const parser = parserFor(stream.layouts);
    const { reader } = parser;
    const isNamed = (layout: Layout): boolean => namesOf(layout).has(name!);
    const mayBePart =
      name !== undefined && (slot !== undefined || [...parser.ownLayouts, ...KNOWN_LAYOUTS].some(isNamed));
    const first = path[0] === "parsed" ? path[1] : path[0];
    const readsEveryRow =
      first === undefined ||
      first === "" ||
      (name === undefined && first === "msg") ||
      columnFor(first, Object.keys(stream.columns)) !== undefined;
    const mentions = readsEveryRow ? undefined : this.key.rowsWith(text, length);
    const escapes = readsEveryRow || !bytes.includes(0x5c) ? undefined : ESCAPE.rowsWith(text, length);
    const place = name === "service" ? serviceOfPlace(stream.columns) : undefined;
    const file = name === "service" ? serviceOfFile(stream.columns) : undefined;
    let fallback = MISSING;
    let isDeclared = false;
    for (let row = 0; row < length; row++) {
      if (codes[row] !== MISSING) continue;
      if (mayBePart && !readsEveryRow) {
        // Any field of a header makes it read the line that a message field holds.
        reader.read(bytes, offsets[row]!, offsets[row + 1]! - 1, 1 << (slot ?? SLOT.logger));
        isDeclared ||= reader.scanner.layers > 0 && reader.scanner.recognised.some(isNamed);
        const isProgram = name === "service" && !place && !reader.places[SLOT.service]!.isFound;
        const from = isProgram ? SLOT.program : slot;
        if (from !== undefined && reader.isPlain(from)) {
          const { bytes: within, start, end } = reader.places[from]!;
          codes[row] = values.addBytes(within, start, end, AS_TEXT);
        } else codes[row] = values.addValue(from === undefined ? parser.partNamed(name!) : reader.value(from));
        if (codes[row] === MISSING && (place ?? file)) codes[row] = fallback ||= values.addValue(place ?? file);
        if (codes[row] !== MISSING) continue;
      }
      const mayBeKey = mentions === undefined || mentions[row] === 1 || escapes?.[row] === 1;
      if (mayBeKey || (mayBePart && slot === undefined && (reader.held?.scanner.parts.indexOf(name!) ?? -1) >= 0))
        codes[row] = values.addValue(readPath(rowAt(chunk, row), path));
    }
    return isDeclared;
  }
}
