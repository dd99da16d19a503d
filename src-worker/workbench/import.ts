import { DEFAULT_KIND, type SourceKind } from "../model/kinds/kinds.ts";
import { changedKeys } from "../model/source/boundary.ts";
import { shapeOf } from "../model/source/kind-keys.ts";
import { parseSource, type Source } from "../model/source/source.ts";
import { readYaml } from "../model/yaml.ts";
import { parseSourceFile } from "../pipeline/source-file.ts";
import type { ImportFile } from "./api.ts";

export { printSourceFile } from "../pipeline/source-file.ts";

/** An importer makes these up where another program's file has operators and no input. */
const MADE_UP = ["name", "slug", "multiline"];

const namesFiles = (keys: string[]): boolean => keys.some((key) => key in shapeOf([DEFAULT_KIND], "source"));

function statedKeys(source: Source, written: string[]): string[] {
  const unusual = changedKeys(parseSource({ kind: source.kind }), source);
  const implied = namesFiles(unusual) ? ["kind", ...unusual] : unusual;
  const isWhole = [...written, ...implied].includes("kind");
  const stated = new Set([...written, ...implied.filter((key) => isWhole || !MADE_UP.includes(key))]);
  return Object.entries(source).flatMap(([key, value]) => (value !== undefined && stated.has(key) ? key : []));
}

/** A parsed source has every default, so this also tells which keys the file has a word on. */
export function readImport(text: string, fileName: string, draftKind?: SourceKind): ImportFile {
  const written = Object.keys(readYaml(text, fileName).value ?? {});
  const { sources, warnings } = parseSourceFile(text, fileName, namesFiles(written) ? undefined : draftKind);
  const meant = written.includes("preset") ? [...written, "multiline"] : written;
  return { sources: sources.map((source) => ({ source, stated: statedKeys(source, meant) })), warnings };
}
