import { type Document, isMap, isNode, isPair, isScalar, LineCounter, parseDocument, stringify } from "yaml";
import { messageOf, UserError } from "../model/errors.ts";
import { type Source, sourceSchema, sourceWithoutSecrets } from "../model/source/source.ts";
import { parseSettings, SettingError, type SettingPath } from "./setting-error.ts";

export interface SourceFile {
  sources: Source[];
  /** Each names a key that cannot be honoured, with its file and line. */
  warnings: string[];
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

/** Reads YAML or JSON. */
export function parseSourceFile(text: string, fileName: string): SourceFile {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, merge: true, prettyErrors: false });
  const at = (offset: number, message: string): string => `${fileName}:${lineCounter.linePos(offset).line}: ${message}`;
  const [fault] = document.errors;
  if (fault) throw new UserError(at(fault.pos[0], fault.message));
  try {
    return { sources: [parseSettings(sourceSchema, document.toJS() ?? {})], warnings: [] };
  } catch (error) {
    throw new UserError(at(error instanceof SettingError ? offsetOf(document, error.path) : 0, messageOf(error)));
  }
}

/** YAML, without the secrets. */
export function printSourceFile(source: Source): string {
  return stringify(sourceWithoutSecrets(source), { lineWidth: 0, aliasDuplicateObjects: false });
}
