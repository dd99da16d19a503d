import { type Document, isMap, isNode, isPair, isScalar, LineCounter, parseDocument, stringify } from "yaml";
import { messageOf, UserError } from "../model/errors.ts";
import type { SettingError, SettingPath } from "./setting-error.ts";

interface YamlText {
  value: unknown;
  /** The fault's message, after the name of the text and the line of its key. */
  place(fault: SettingError): string;
}

/** Where the key is written, or else the nearest one around it. */
function offsetOf(document: Document, path: SettingPath): number {
  for (let length = path.length; length > 0; length--) {
    const owner = document.getIn(path.slice(0, length - 1), true);
    const pair = isMap(owner) && owner.items.find(({ key }) => isScalar(key) && key.value === path[length - 1]);
    const node = isPair(pair) ? pair.key : document.getIn(path.slice(0, length), true);
    if (isNode(node) && node.range) return node.range[0];
  }
  return 0;
}

/** Reads YAML, and so JSON. */
export function readYaml(text: string, name: string): YamlText {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, merge: true, prettyErrors: false });
  const at = (offset: number, message: string): string => `${name}:${lineCounter.linePos(offset).line}: ${message}`;
  const [fault] = document.errors;
  if (fault) throw new UserError(at(fault.pos[0], fault.message));
  try {
    // The round trip copies what aliases share, and refuses an alias inside its own anchor.
    const value: unknown = JSON.parse(JSON.stringify(document.toJS()));
    return { value, place: ({ path, message }) => at(offsetOf(document, path), message) };
  } catch (error) {
    throw new UserError(`${name}: ${messageOf(error).split("\n")[0]}`);
  }
}

export function printYaml(value: unknown): string {
  return stringify(value, { lineWidth: 0, aliasDuplicateObjects: false });
}
