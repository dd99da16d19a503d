import { parse } from "node:path";
import { messageOf, UserError } from "../src-worker/model/errors.ts";
import type { Source } from "../src-worker/model/source/source.ts";
import { RESERVED_SLUGS } from "../src-worker/model/source/source.ts";
import { readSmallFile } from "./read-small-file.ts";

/** The sources of a `--source` file, each passed by `check`. Every warning and `UserError` names the file. */
export async function readSourceFile(
  path: string,
  check: (source: Source) => Promise<void>,
  warn: (message: string) => void,
): Promise<Source[]> {
  const { MAX_YAML_BYTES } = await import("../src-worker/model/yaml.ts");
  const text = await readSmallFile(path, MAX_YAML_BYTES).catch((error: unknown) => {
    throw new UserError(`Cannot read the source file ${path}: ${messageOf(error)}`);
  });
  const { parseSourceFile } = await import("../src-worker/pipeline/source-file.ts");
  const { sources, warnings } = parseSourceFile(text, path);
  for (const warning of warnings) warn(warning);
  for (const source of sources) {
    await check(source).catch((error: unknown) => {
      throw error instanceof UserError ? new UserError(`${path}: ${error.message}`) : error;
    });
  }
  return sources;
}

/** For a source whose file gives it none. */
export function freeSlug(path: string, taken: { has(slug: string): boolean }): string {
  const stem = parse(path).name.slice(0, 56).match(/\w+/g)?.join("-") ?? "source";
  for (let count = 1; ; count++) {
    const slug = count === 1 ? stem : `${stem}-${count}`;
    if (!taken.has(slug) && !RESERVED_SLUGS.includes(slug)) return slug;
  }
}
