import { decodeText, encodeText } from "../../model/entries.ts";
import { parseJson, stringifyJson, valueToText } from "../../model/json.ts";
import { type LayoutSettings, parseLayout } from "../../model/layout.ts";
import { columnFor, PARSED_FIELDS, type Parsed } from "../../model/parsed.ts";
import type { Row, RowParser } from "../../model/row.ts";
import { getKey, setKey, type Value, type ValueMap } from "../../model/value.ts";
import { findByte, hasText, LF, SPACE, skipBlanks } from "../ascii.ts";
import { FieldWalker, nestedEnd, textAt } from "../field-walker.ts";
import { JSON_LAYOUTS } from "../scan/layouts/json.ts";
import type { Layout } from "../scan/layouts/layout.ts";
import { utf16Length } from "../text/utf8.ts";
import { serviceOfFile, serviceOfPlace } from "./derived.ts";
import { COLUMN_KEYS, FIELD_KEYS, ID_MASK, maskOf, SLOT } from "./field-keys.ts";
import { FieldReader, partValue } from "./field-reader.ts";
import { PairWalker } from "./pairs.ts";

const ALL_SLOTS = maskOf(PARSED_FIELDS);
/** A row's attributes and resource may name these, as OpenTelemetry's `service.name` does. */
const BESIDE_TEXT = PARSED_FIELDS.filter((name) => name !== "msg");
const UNNAMED_PARTS = new Set(["_", "time", "level", "msg", "request"]);
const IMPLIED_NAMES: Readonly<Record<string, string[]>> = {
  request: ["method", "path", "route"],
  path: ["route"],
  caller: ["logger", "lineno"],
};

/** One key of a line, with the bytes that its value stands in. */
interface Member {
  key: string;
  value: Value;
  bytes: Uint8Array;
  start: number;
  /** It is `key: value`, which is shown but is no field under that name. */
  isLabel?: boolean;
}

const namesByLayout = new WeakMap<Layout, ReadonlySet<string>>();

/** The fields that a layout has, even where a line leaves them out. */
export function namesOf(layout: Layout): ReadonlySet<string> {
  if (!namesByLayout.has(layout)) {
    const steps = [layout.pattern].flat().flatMap(parseLayout).flat();
    const names = steps.flatMap((step) => (typeof step === "string" ? [] : [step.name, ...(getOwn(step.name) ?? [])]));
    namesByLayout.set(layout, new Set(names.filter((name) => !UNNAMED_PARTS.has(name))));
  }
  return namesByLayout.get(layout)!;
}

const getOwn = (name: string): string[] | undefined =>
  Object.hasOwn(IMPLIED_NAMES, name) ? IMPLIED_NAMES[name] : undefined;

/** Gives rows the map `parsed`. `FieldReader` finds the usual fields, and this adds all other keys. */
export class LineParser implements RowParser {
  readonly reader: FieldReader;
  private readonly besideReader = new FieldReader([]);
  private readonly pairs = new PairWalker();
  private readonly walker = new FieldWalker();
  /** A row's fields are read one after another, so it is parsed once. */
  private last: { row: Row; parsed: Parsed } | undefined;

  constructor(readonly ownLayouts: readonly LayoutSettings[]) {
    this.reader = new FieldReader(ownLayouts);
  }

  parse(row: Row): Parsed {
    if (this.last?.row !== row) this.last = { row, parsed: this.parseAnew(row) };
    return this.last.parsed;
  }

  /** A part of the line that `reader` has just read. */
  partNamed(name: string): Value | undefined {
    const { bytes, scanner } = this.reader;
    const { parts } = scanner;
    const index = UNNAMED_PARTS.has(name) ? -1 : parts.indexOf(name);
    return index < 0 ? undefined : partValue(parts.parts[index]!, bytes, parts.starts[index]!, parts.ends[index]!);
  }

  private parseAnew(row: Row): Parsed {
    const { reader } = this;
    const bytes = encodeText(row.text);
    reader.read(bytes, 0, bytes.length, ALL_SLOTS);
    const header = this.headerOf(reader, bytes);
    const members = this.membersOf(bytes, 0, bytes.length);
    const held = this.heldMembers(members);
    const fields: ValueMap = {};
    for (const { key, value, isLabel } of [...held, ...members, ...header]) if (!isLabel) setKey(fields, key, value);
    const beside = this.besideText(row);
    for (const name of PARSED_FIELDS) {
      const value = name === "service" ? this.serviceOf(row, beside) : (reader.value(SLOT[name]) ?? beside[name]);
      const column = columnFor(name, Object.keys(row.columns));
      if (column !== undefined) delete fields[name];
      const settled = column === undefined ? value : valueToText(row.columns[column] ?? undefined) || undefined;
      if (settled !== undefined) fields[name] = settled;
    }
    const shown = this.shownMessage(bytes);
    const isShown = ({ key, bytes: within, start }: Member): boolean =>
      COLUMN_KEYS.test(key) || (within === shown.bytes && start >= shown.start && start <= shown.end);
    const message = this.messageMember(members);
    const others = [...header, ...members, ...held].filter((member) => !isShown(member) && member !== message);
    const isInText = shown.bytes === bytes && shown.text === decodeText(bytes, shown.start, shown.end);
    const from = isInText ? utf16Length(bytes, 0, shown.start) : 0;
    return {
      fields,
      layout: this.layoutName(members),
      message: { text: shown.text, span: isInText ? { from, to: from + shown.text.length } : undefined },
      others: others.map(({ key, value }) => [key, value]),
    };
  }

  private headerOf({ scanner }: FieldReader, bytes: Uint8Array): Member[] {
    const { parts, starts, ends, length } = scanner.parts;
    return parts.slice(0, length).flatMap((part, index) => {
      const start = starts[index]!;
      const value =
        part.name === "duration_ms" ? this.reader.value(SLOT.duration_ms) : partValue(part, bytes, start, ends[index]!);
      return value === undefined || UNNAMED_PARTS.has(part.name) ? [] : [{ key: part.name, value, bytes, start }];
    });
  }

  /** JSON is read leniently, so that a line with `NaN`, or one that was cut short, keeps its other keys. */
  private membersOf(bytes: Uint8Array, start: number, end: number): Member[] {
    const { pairs, walker } = this;
    const members: Member[] = [];
    for (pairs.open(bytes, start, end); pairs.next(); ) {
      const { kind, keyStart, keyEnd, valueStart, valueEnd } = pairs;
      if (kind === "json") {
        for (walker.open(bytes, valueStart, valueEnd); walker.next(); ) {
          const text = textAt(bytes, walker.valueStart, walker.valueEnd(), walker.quoted);
          const json = walker.quoted ? undefined : parseJson(text);
          const key = textAt(bytes, walker.keyStart, walker.keyEnd, true);
          members.push({ key, value: json === undefined ? text : json, bytes, start: walker.valueStart });
        }
      } else if (kind !== "traceparent") {
        const isLabel = kind === "label";
        if (isLabel && (ID_MASK & (1 << (FIELD_KEYS.find(bytes, keyStart, keyEnd)?.slot ?? SLOT.msg))) === 0) continue;
        const value = textAt(bytes, valueStart, valueEnd, pairs.quoted);
        members.push({ key: decodeText(bytes, keyStart, keyEnd), value, bytes, start: valueStart, isLabel });
      }
    }
    return members;
  }

  private messageMember(members: readonly Member[]): Member | undefined {
    return members.find(({ start }) => start === this.reader.messageKeyAt);
  }

  /** The keys of the line that the message field holds. */
  private heldMembers(members: readonly Member[]): Member[] {
    const { held } = this.reader;
    if (!held || !this.messageMember(members)) return [];
    const inner = this.membersOf(held.bytes, held.start, held.end).filter(({ start }) => start !== held.messageKeyAt);
    return [...this.headerOf(held, held.bytes), ...inner];
  }

  private shownMessage(line: Uint8Array): { text: string; bytes: Uint8Array; start: number; end: number } {
    const { places, scanner, isStructured, isJson, messageKeyAt } = this.reader;
    const request = scanner.parts.indexOf("request");
    if (request >= 0 && scanner.parts.indexOf("msg") < request) {
      const [start, end] = [scanner.parts.starts[request]!, scanner.parts.ends[request]!];
      return { text: decodeText(line, start, end), bytes: line, start, end };
    }
    const from = skipBlanks(line, scanner.messageStart, line.length);
    const firstLineEnd = findByte(LF, line, from, line.length);
    const fieldsEnd = isJson ? nestedEnd(line, from, line.length) : firstLineEnd;
    // Nothing that the line says may go unshown.
    if (isStructured && (this.reader.hasWords(from) || skipBlanks(line, fieldsEnd, line.length) < line.length)) {
      return { text: decodeText(line, from), bytes: line, start: from, end: line.length };
    }
    const { isFound, bytes, start, end, text } = places[SLOT.msg]!;
    if (!isFound || (isStructured && messageKeyAt < 0)) return { text: "", bytes: line, start: line.length, end: -1 };
    if (isStructured) return { text, bytes, start, end };
    let cut = end;
    for (this.pairs.open(bytes, start, end); this.pairs.next(); ) {
      const { kind, valueStart, valueEnd } = this.pairs;
      // Monolog ends a line with `[]` when it has nothing more to add.
      const after = skipBlanks(bytes, valueEnd, end);
      const rest = hasText("[]", bytes, after, end) ? skipBlanks(bytes, after + 2, end) : after;
      if (kind === "json" && rest === end) cut = valueStart;
    }
    while (cut < end && cut > start && bytes[cut - 1]! <= SPACE && bytes[cut - 1] !== LF) cut--;
    return { text: decodeText(bytes, start, cut), bytes, start, end: cut };
  }

  private besideText({ extras: { attributes, resource } }: Row): ValueMap {
    const found: ValueMap = {};
    const { besideReader } = this;
    for (const map of [attributes, resource]) {
      if (!map || Object.keys(map).length === 0) continue;
      const bytes = encodeText(stringifyJson(map));
      besideReader.read(bytes, 0, bytes.length, ALL_SLOTS);
      for (const name of BESIDE_TEXT) {
        const value =
          name === "duration_ms" && !besideReader.places[SLOT[name]]!.isFound
            ? undefined
            : besideReader.value(SLOT[name]);
        if (value !== undefined) found[name] ??= value;
      }
    }
    return found;
  }

  private serviceOf({ columns }: Row, beside: ValueMap): Value | undefined {
    const { reader } = this;
    const own = reader.value(SLOT.service) ?? getKey(beside, "service");
    return own ?? serviceOfPlace(columns) ?? reader.value(SLOT.program) ?? serviceOfFile(columns);
  }

  private layoutName(members: readonly Member[]): string | undefined {
    const { scanner, isStructured, isJson, held, messageKeyAt } = this.reader;
    const keys = new Set(members.map(({ key }) => key));
    const known = isJson ? JSON_LAYOUTS.find((layout) => layout.keys.every((key) => keys.has(key))) : undefined;
    const names = scanner.recognised.map(({ name }) => name);
    if (isJson || (isStructured && (names.length === 0 ? members.length > 1 : messageKeyAt >= 0)))
      names.push(known?.name ?? (isJson ? "JSON" : "logfmt"));
    names.push(...(held?.scanner.recognised.map(({ name }) => name) ?? []));
    return names.reverse().join(" in ") || undefined;
  }
}

const parsers = new WeakMap<readonly LayoutSettings[], LineParser>();
const NO_LAYOUTS: readonly LayoutSettings[] = [];

export function parserFor(ownLayouts: readonly LayoutSettings[] = NO_LAYOUTS): LineParser {
  const layouts = ownLayouts.length > 0 ? ownLayouts : NO_LAYOUTS;
  if (!parsers.has(layouts)) parsers.set(layouts, new LineParser(layouts));
  return parsers.get(layouts)!;
}
