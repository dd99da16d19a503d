import { bodyFields } from "../../language/resolve.ts";
import { valueToText } from "../../model/json.ts";
import { PARSED_FIELDS } from "../../model/parsed.ts";
import { ROW_COLUMNS, type Row } from "../../model/row.ts";
import { ExactNumber, getKey, isMap, type Value, type ValueMap } from "../../model/value.ts";
import type { DetailNode, FieldInfo } from "../api.ts";

const isUsual = (key: string): boolean => PARSED_FIELDS.some((name) => name === key);

export interface RootField {
  origin: FieldInfo["origin"];
  key: string;
  /** The shortest path that reaches it: its key alone, unless a name that is looked up earlier hides that. */
  path: string[];
  value: Value;
}

/** A row's top-level fields, in the order in which names are looked up. */
export function rootFields(row: Row, sourceColumns: readonly string[]): RootField[] {
  const { attributes, resource } = row.extras;
  // A table may serve one of its columns as the attributes, and that is listed once.
  const columns = Object.entries(row.columns).filter(([, value]) => value !== attributes && value !== resource);
  const made = Object.entries(row.made ?? {}).map(([name, value]) => [name, value ?? null]);
  const layers: [FieldInfo["origin"], ValueMap | undefined][] = [
    ["made", Object.fromEntries(made)],
    ["column", Object.fromEntries(columns.filter(([name]) => !Object.hasOwn(row.made ?? {}, name)))],
    ["body", isMap(row.body) ? row.body : bodyFields(row.text)],
    ["attributes", attributes],
    ["resource", resource],
  ];
  const taken = new Set<string>([...ROW_COLUMNS, ...sourceColumns]);
  const own = layers.flatMap(([origin, map = {}]) =>
    Object.keys(map).map((key) => {
      const path = origin === "made" || origin === "column" || !taken.has(key) ? [key] : [origin, key];
      taken.add(key);
      return { origin, key, path, value: getKey(map, key) ?? null };
    }),
  );
  // Most of `parsed` repeats a key of the line, which needs no second name unless a column hides it.
  const repeats = (key: string, value: Value): boolean =>
    own.some(
      (field) => field.key === key && field.path.length === 1 && valueToText(field.value) === valueToText(value),
    );
  const parsed = Object.entries(row.parser?.parse(row).fields ?? {})
    .filter(([key, value]) => !taken.has(key) || (isUsual(key) && !repeats(key, value)))
    .map(
      ([key, value]): RootField => ({ origin: "parsed", key, path: taken.has(key) ? ["parsed", key] : [key], value }),
    );
  return [...own, ...parsed];
}

export function typeOf(value: Value): DetailNode["type"] {
  if (value === null) return "null";
  if (typeof value === "string") return "text";
  if (typeof value === "boolean") return "boolean";
  if (typeof value === "number" || value instanceof ExactNumber) return "number";
  return Array.isArray(value) ? "list" : "map";
}
