import { applyModifiers } from "../language/modifiers/table.ts";
import { heldJson, readPath } from "../language/resolve.ts";
import { stringifyJson } from "../model/json.ts";
import type { Row } from "../model/row.ts";
import type { Field, ModifierCall } from "../model/syntax.ts";
import { isMap, type Value } from "../model/value.ts";
import { languageOf } from "./cell/layers.ts";

const INDENT = "    ";
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|\{\s*\}|\[\s*\]|[{}[\],:]|\s+/g;

/** Moves only the white space, so digits, escapes, key order and repeated keys stay as written. */
function layOutJson(text: string): string {
  if (!heldJson(text)) return text;
  let depth = 0;
  const newLine = (): string => `\n${INDENT.repeat(depth)}`;
  return text.replace(TOKEN, (token) => {
    if (token === ":") return ": ";
    if (token === ",") return token + newLine();
    if (token === "{" || token === "[") {
      depth++;
      return token + newLine();
    }
    if (token === "}" || token === "]") {
      depth--;
      return newLine() + token;
    }
    return token.startsWith('"') ? token : token.replace(/\s+/, "");
  });
}

async function layOut(value: Value | undefined, [named]: ModifierCall["args"]): Promise<Value | undefined> {
  if (Array.isArray(value) || isMap(value)) return named === "sql" ? value : layOutJson(stringifyJson(value));
  if (typeof value !== "string") return value;
  const language = languageOf(value, named);
  if (language === "sql") return (await import("./cell/layout-sql.ts")).layOutSql(value);
  return language === "json" ? layOutJson(value) : value;
}

async function applyWithLayout(input: Value | undefined, calls: ModifierCall[]): Promise<Value | undefined> {
  let value = input;
  for (const call of calls)
    value = call.name === "format" ? await layOut(value, call.args) : applyModifiers(value, [call]);
  return value;
}

/** Each row's fields after their modifiers, `format` included. `highlight` and `href` leave a value as it is. */
export async function fieldValues(rows: Row[], fields: Field[]): Promise<(Value | undefined)[][]> {
  const needsLayout = fields.map(({ modifiers }) => modifiers.some(({ name }) => name === "format"));
  const table: (Value | undefined)[][] = [];
  for (const row of rows) {
    const values: (Value | undefined)[] = [];
    for (const [at, { path, modifiers }] of fields.entries()) {
      const value = readPath(row, path);
      values.push(needsLayout[at] ? await applyWithLayout(value, modifiers) : applyModifiers(value, modifiers));
    }
    table.push(values);
  }
  return table;
}
