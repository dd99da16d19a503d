import { stat } from "node:fs/promises";
import { basename, resolve } from "node:path";
import { UserError } from "../../src-worker/model/errors.ts";
import { can } from "../../src-worker/model/kinds/kinds.ts";
import { findParts } from "../../src-worker/model/source/parts.ts";
import {
  onFiles,
  parseSource,
  RESERVED_SLUGS,
  type Source,
  sourceWithoutSecrets,
} from "../../src-worker/model/source/source.ts";
import { FILES_SLUG, inlineSettings } from "../catalog/sources.ts";
import { guard } from "../catalog/vault.ts";
import { freeSlug, readSourceFile } from "../read-source-file.ts";
import { checkSource } from "./check-source.ts";
import type { KnownSource } from "./gateway.ts";

function declare(source: Source, slug: string, files?: string[]): KnownSource {
  return {
    source: { ...sourceWithoutSecrets(source), slug, name: source.name ?? slug },
    inline: guard(inlineSettings(source)),
    revision: 0,
    declared: true,
    files,
  };
}

/** The sources of the `--source` files, after the source `files` where FILEs are given. */
export async function declareSources(
  files: string[],
  sourceFiles: string[],
  warn: (message: string) => void,
): Promise<Map<string, KnownSource>> {
  const written: { path: string; source: Source }[] = [];
  for (const path of sourceFiles) {
    for (const source of await readSourceFile(path, checkSource, warn)) written.push({ path, source });
  }
  const fileSources = written.map(({ source }) => source).filter((source) => can(source, "opensLocalFiles"));
  const rules = files.length > 0 && fileSources.length === 1 ? fileSources[0] : undefined;
  const declared = new Map<string, KnownSource>();
  const named = files.length > 0 ? await filesSource(files, rules) : undefined;
  if (named) declared.set(FILES_SLUG, declare(named, FILES_SLUG, named.include));
  for (const { path, source } of written) {
    if (source === rules && !source.include?.length && source.slug === undefined) continue;
    const slug = source.slug ?? freeSlug(path, declared);
    if (RESERVED_SLUGS.includes(slug)) throw new UserError(`${path}: the slug "${slug}" is reserved. Choose another.`);
    if (declared.has(slug)) throw new UserError(`${path}: the slug "${slug}" is declared twice.`);
    // A source that holds rules alone applies them to the FILEs under its own slug too.
    const include = source === rules && !source.include?.length ? named?.include : undefined;
    declared.set(slug, declare(include ? onFiles(source, include) : source, slug, include));
  }
  // A part that is not declared may be in the catalog.
  for (const { source } of declared.values()) await findParts(source, async (slug) => declared.get(slug) ?? "missing");
  return declared;
}

/** A team gets no raw SQL on it, since the embedded engine runs on the gateway's own machine. */
export function declareDemo(declared: Map<string, KnownSource>, source: Source, team: boolean): void {
  if (source.slug === undefined || declared.has(source.slug)) return;
  declared.set(source.slug, {
    ...declare(team && can(source, "speaksSql") ? { ...source, raw_sql: false } : source, source.slug),
    demo: true,
  });
}

/** `rules` is the one declared file source, whose way of reading then applies to the FILEs. */
async function filesSource(files: string[], rules: Source = parseSource({})): Promise<Source> {
  const folders = new Set<string>();
  for (const file of files.filter((name) => name !== "-")) {
    const found = await stat(file).catch(() => undefined);
    if (found?.isDirectory()) folders.add(file);
    if (!found && !/[*?[{]/.test(file)) throw new UserError(`${file}: no such file.`);
  }
  const names = files.map((file) => (file === "-" ? "Standard input" : basename(file)));
  return {
    ...onFiles(
      rules,
      files.map((file) => (file === "-" ? file : resolve(file) + (folders.has(file) ? "/" : ""))),
    ),
    name: names.length > 2 ? `${names[0]} and ${names.length - 1} more` : names.join(", "),
    description: "Named on the command line.",
    exclude: undefined,
    ordering_criteria: undefined,
    defaults: { ...rules.defaults, from: "all", to: "all" },
  };
}
