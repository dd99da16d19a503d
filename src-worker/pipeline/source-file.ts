import { type Document, isMap, isNode, isPair, isScalar, stringify } from "yaml";
import { UserError } from "../model/errors.ts";
import type { SourceKind } from "../model/kinds/kinds.ts";
import { withoutForeignKeys } from "../model/source/kind-keys.ts";
import { SOURCE_KEYS, type Source, sourceSchema, sourceWithoutSecrets } from "../model/source/source.ts";
import { maskingForExport } from "../model/source/withheld.ts";
import { readYaml } from "../model/yaml.ts";
import { fromTelescopeSource } from "../telescope/source.ts";
import { checkOperators } from "./graph.ts";
import type { Importer } from "./import/importing.ts";
import { importOpsRamp } from "./import/opsramp.ts";
import { importStanza } from "./import/stanza.ts";
import { createMasker } from "./masking.ts";
import { applyPreset } from "./presets.ts";
import { parseSettings, SettingError, type SettingPath, within } from "./setting-error.ts";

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
function readYamlText(text: string, name: string): YamlText {
  const { value, document, lineAt } = readYaml(text, name);
  return { value, place: ({ path, message }) => `${name}:${lineAt(offsetOf(document, path))}: ${message}` };
}

function printYaml(value: unknown): string {
  return stringify(value, { lineWidth: 0, aliasDuplicateObjects: false });
}

/** Logloupe's own source file. An unknown key is an error here, since it can only be a mistake. */
const importNative: Importer = ({ preset, ...document }, warn) => {
  const source = withoutForeignKeys(parseSettings(sourceSchema, document), warn);
  createMasker(source.masking);
  within(["operators"], () => checkOperators(source.operators));
  return [preset === undefined ? source : within(["preset"], () => applyPreset(source, preset))];
};

interface SourceFile {
  sources: Source[];
  /** Each names a key that cannot be honoured, with its file and line. */
  warnings: string[];
}

/** More would not be read, and finding the line of each is a walk over its map. */
const MAX_WARNINGS = 200;

const importTelescope: Importer = (document, warn) => [
  within([], () => fromTelescopeSource(document, (message) => warn([], message))),
];

/** Other programs' files, by the top-level key that gives them away. */
const IMPORTERS: Readonly<Record<string, Importer>> = {
  inputs: importOpsRamp,
  pipeline: importStanza,
  default_chosen_columns: importTelescope,
  default_chosen_fields: importTelescope,
};

/**
 * Reads our own source file, or that of OpsRamp, stanza or Telescope, as YAML or JSON. Ours is of the kind `assumed`
 * unless it says.
 */
export function parseSourceFile(text: string, fileName: string, assumed?: SourceKind): SourceFile {
  const { value, place } = readYamlText(text, fileName);
  if (typeof value !== "object" || Array.isArray(value)) {
    throw new UserError(`${fileName}: not a source file, which is a map of settings in YAML or JSON`);
  }
  const document = (value ?? {}) as Record<string, unknown>;
  const [, importer = importNative] = Object.entries(IMPORTERS).find(([key]) => key in document) ?? [];
  if (importer === importNative && assumed) document.kind ??= assumed;
  const warnings = new Set<string>();
  const warn: Parameters<Importer>[1] = (path, message) => {
    if (warnings.size < MAX_WARNINGS) warnings.add(place(new SettingError(path, message)));
    else warnings.add(`${fileName}: there are more warnings than these ${MAX_WARNINGS}`);
  };
  try {
    const sources = importer(document, warn);
    return { sources, warnings: [...warnings] };
  } catch (error) {
    throw error instanceof SettingError ? new UserError([place(error), ...warnings].join("\n")) : error;
  }
}

/** YAML, without the secrets, and without a masking pattern that may be one. */
export function printSourceFile(source: Source): string {
  const entries = Object.entries({ ...sourceWithoutSecrets(source), masking: maskingForExport(source.masking) });
  return printYaml(Object.fromEntries(entries.sort(([a], [b]) => SOURCE_KEYS.indexOf(a) - SOURCE_KEYS.indexOf(b))));
}
