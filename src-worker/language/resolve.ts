import { parseJson } from "../model/json.ts";
import type { Row } from "../model/row.ts";
import type { FieldRef } from "../model/syntax.ts";
import { formatNanos } from "../model/time.ts";
import { getKey, isMap, type Value, type ValueMap } from "../model/value.ts";
import { parseLogfmt } from "./logfmt.ts";
import { applyModifiers } from "./modifiers/table.ts";

const LIST_INDEX = /^(?:0|[1-9]\d*)$/;

/** The map or list that a text holds as JSON. */
export function heldJson(text: string): ValueMap | Value[] | undefined {
  return /^\s*[{[]/.test(text) ? (parseJson(text) as ValueMap | Value[] | undefined) : undefined;
}

/**
 * The value under a path, through maps, lists and JSON held in strings. In a map, a segment is tried as a key first,
 * and then joined by dots with more and more of the following ones, until the rest of the path is found.
 */
export function walkPath(value: Value | undefined, path: readonly string[], from = 0): Value | undefined {
  if (from === path.length) return value;
  const container = typeof value === "string" ? heldJson(value) : value;
  if (Array.isArray(container)) {
    return LIST_INDEX.test(path[from]!) ? walkPath(container[Number(path[from])], path, from + 1) : undefined;
  }
  if (!isMap(container)) return undefined;
  let key = "";
  for (let at = from; at < path.length; at++) {
    key = at === from ? path[at]! : `${key}.${path[at]}`;
    const found = walkPath(getKey(container, key), path, at + 1);
    if (found !== undefined) return found;
  }
  return undefined;
}

/** The keys of a line that is a JSON object, or else holds logfmt pairs. */
export function bodyFields(text: string): ValueMap | undefined {
  const json = heldJson(text);
  return isMap(json) ? json : parseLogfmt(text);
}

/** A row's fields are read one after another, so its line is parsed once. */
let lastLine: { text: string; keys: Value } = { text: "", keys: { message: "" } };

function keysOfLine(text: string): Value {
  if (lastLine.text !== text) {
    const json = heldJson(text);
    lastLine = { text, keys: isMap(json) ? json : ({ message: text, ...(json ?? parseLogfmt(text)) } as ValueMap) };
  }
  return lastLine.keys;
}

/** A path inside the body. A line that is not a JSON object is its own `message`, unless it has such a key. */
function readBody(body: Value, path: readonly string[], from = 0): Value | undefined {
  return walkPath(typeof body === "string" && from < path.length ? keysOfLine(body) : body, path, from);
}

/** The name that a stage made which a path starts with, and how many segments it takes, since it may hold dots. */
export function madeRoot(
  path: readonly string[],
  isMade: (name: string) => boolean,
): { name: string; length: number } | undefined {
  for (let length = path.length; length > 0; length--) {
    const name = path.slice(0, length).join(".");
    if (isMade(name)) return { name, length };
  }
  return undefined;
}

/** A column if the row has one of that name; otherwise the first of body, attributes, resource and `parsed` to hold it. */
export function readPath(row: Row, path: readonly string[]): Value | undefined {
  const { made } = row;
  const own = made && madeRoot(path, (name) => Object.hasOwn(made, name));
  if (own) return walkPath(made[own.name], path, own.length);
  const root = path[0]!;
  const { attributes, resource } = row.extras;
  if (root === "time") return walkPath(row.time === null ? null : formatNanos(row.time), path, 1);
  if (root === "severity") return walkPath(row.severity, path, 1);
  if (root === "body") return readBody(row.body, path, 1);

  const column = walkPath(row.columns, path);
  if (column !== undefined || Object.hasOwn(row.columns, root)) return column;
  if (root === "attributes") return walkPath(attributes ?? {}, path, 1);
  if (root === "resource") return walkPath(resource ?? {}, path, 1);
  if (root === "pattern") return walkPath(row.pattern, path, 1);

  const inBody = readBody(row.body, path);
  if (inBody !== undefined) return inBody;
  const attribute = walkPath(attributes, path);
  const stated = attribute === undefined ? walkPath(resource, path) : attribute;
  // `parsed` is no column, so that a line's own key of that name keeps its meaning.
  return stated === undefined ? walkPath(row.parser?.parse(row).fields, path, Number(root === "parsed")) : stated;
}

/** The field's value after its value modifiers. */
export function readField(row: Row, field: FieldRef): Value | undefined {
  return applyModifiers(readPath(row, field.path), field.modifiers);
}
