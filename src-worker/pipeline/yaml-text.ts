import { type Document, isMap, isNode, isPair, isScalar, stringify } from "yaml";
import { readYaml } from "../model/yaml.ts";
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
export function readYamlText(text: string, name: string): YamlText {
  const { value, document, lineAt } = readYaml(text, name);
  return { value, place: ({ path, message }) => `${name}:${lineAt(offsetOf(document, path))}: ${message}` };
}

export function printYaml(value: unknown): string {
  return stringify(value, { lineWidth: 0, aliasDuplicateObjects: false });
}
