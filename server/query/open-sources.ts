import { checkSource } from "../../src-worker/engine/check-source.ts";
import { openSession, type Ports, type Supply } from "../../src-worker/engine/open.ts";
import type { Reading, Session } from "../../src-worker/engine/session.ts";
import { UserError } from "../../src-worker/model/errors.ts";
import { can } from "../../src-worker/model/kinds/kinds.ts";
import { findParts, pickedSlug, pickedSource } from "../../src-worker/model/source/parts.ts";
import { type ConnectedSource, onFiles, parseSource, type Source } from "../../src-worker/model/source/source.ts";
import type { Reach } from "../backends/backend.ts";
import { lineBackend, tableBackend } from "../backends/backends.ts";
import { freeSlug, readSourceFile } from "../read-source-file.ts";
import { temporaryDisk } from "./scratch-file.ts";
import { warn } from "./terminal.ts";

/** Whoever runs the command could read the same files without it. */
export const OWN_REACH: Reach = { trusted: true, allowedFolders: [], allowedKubeconfigs: [] };

function connected(source: Source): ConnectedSource {
  if (typeof source.connection !== "string") return source as ConnectedSource;
  throw new UserError(
    `The source names the shared connection "${source.connection}", which only a gateway knows. Write its settings in the file`,
  );
}

function withFiles(source: Source, files: string[]): Source {
  if (files.length > 0) return onFiles(source, files);
  if (!can(source, "opensLocalFiles") || source.include?.length) return source;
  if (process.stdin.isTTY) throw new UserError("Name a log file, pipe one in, or give a --source that includes some");
  return { ...source, include: ["-"] };
}

/** The source of that slug, or the merge that it picks, with any parts looked up among the same sources. */
export async function openAmong(sources: readonly ConnectedSource[], slug: string): Promise<ConnectedSource> {
  function named(wanted: string): ConnectedSource {
    const source = sources.find((each) => each.slug === wanted);
    if (source) return source;
    throw new UserError(
      `No source has the slug "${wanted}". Give each part of a merged source with a further --source`,
    );
  }
  const picked = pickedSource(slug);
  const whole = picked ? connected(parseSource({ ...picked, slug: undefined })) : named(slug);
  if (!can(whole, "merges")) return whole;
  const { found, absent } = await findParts(whole, async (part) => ({ source: named(part) }));
  return { ...whole, slug, parts: { found: found.map(({ source }) => source), absent } };
}

/** A merged source stands for its parts. Any source that is no part of one is merged with it. */
async function asOneMerge(sources: ConnectedSource[]): Promise<ConnectedSource> {
  const slugs = sources.map(({ slug = "" }) => slug);
  const twice = slugs.find((slug, index) => slugs.indexOf(slug) !== index);
  if (twice !== undefined) throw new UserError(`Two sources have the slug "${twice}"`);
  const parts = sources.flatMap((source) => source.sources ?? []);
  const wholes = slugs.filter((slug) => !parts.includes(slug));
  // Those in a circle are each a part of another.
  for (const slug of slugs) await openAmong(sources, slug);
  return openAmong(sources, pickedSlug(wholes));
}

export async function sourcesFor(files: string[], sourceFiles: string[] = []): Promise<ConnectedSource[]> {
  const sources = sourceFiles.length === 0 ? [parseSource({})] : [];
  const slugs: string[] = [];
  for (const path of new Set(sourceFiles)) {
    for (const source of await readSourceFile(path, checkSource, warn)) {
      sources.push(source);
      slugs.push(source.slug ?? freeSlug(path, new Set(slugs)));
    }
  }
  const merges = sources.some((source) => can(source, "merges"));
  if (merges && files.length > 0) throw new UserError("A merged source reads its parts: no other input can be given");
  const namesNoInput = (source: Source): boolean => can(source, "opensLocalFiles") && !source.include?.length;
  if (sourceFiles.length > 1 && (files.length > 0 || sources.some(namesNoInput))) {
    throw new UserError("With several --source files, each must say what it reads: no other input can be given");
  }
  const opened = sources.map((source) => connected(withFiles(source, files)));
  return merges ? [await asOneMerge(opened.map((source, index) => ({ ...source, slug: slugs[index] })))] : opened;
}

function supplyWithin(reach: Reach, source: ConnectedSource): Supply {
  if (!can(source, "isTable")) return { type: "lines", feed: lineBackend(source).feed(source, reach) };
  return { type: "table", open: (signal) => tableBackend(source).open(source, signal) };
}

/** Opens sources through the back ends of this process. */
export function openSources(
  reading: Reading,
  reach: Reach,
  signal: AbortSignal,
  changed = (): void => {},
  lineSession?: Ports["lineSession"],
): Promise<Session> {
  return openSession(
    reading,
    {
      supplyOf: async (source) => supplyWithin(reach, source),
      previews: false,
      disk: temporaryDisk(),
      changed,
      lineSession,
    },
    signal,
  );
}
