import { checkSource } from "../../src-worker/engine/check-source.ts";
import { openSession, type Ports, type Supply } from "../../src-worker/engine/open.ts";
import type { Reading, Session } from "../../src-worker/engine/session.ts";
import { UserError } from "../../src-worker/model/errors.ts";
import { can } from "../../src-worker/model/kinds/kinds.ts";
import { type ConnectedSource, onFiles, parseSource, type Source } from "../../src-worker/model/source/source.ts";
import type { Reach } from "../backends/backend.ts";
import { lineBackend, tableBackend } from "../backends/backends.ts";
import { readSourceFile } from "../read-source-file.ts";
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

export async function sourcesFor(files: string[], sourceFiles: string[] = []): Promise<ConnectedSource[]> {
  const sources = sourceFiles.length === 0 ? [parseSource({})] : [];
  for (const path of new Set(sourceFiles)) sources.push(...(await readSourceFile(path, checkSource, warn)));
  const namesNoInput = (source: Source): boolean => can(source, "opensLocalFiles") && !source.include?.length;
  if (sourceFiles.length > 1 && (files.length > 0 || sources.some(namesNoInput))) {
    throw new UserError("With several --source files, each must say what it reads: no other input can be given");
  }
  return sources.map((source) => connected(withFiles(source, files)));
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
    { supplyOf: async (source) => supplyWithin(reach, source), previews: false, changed, lineSession },
    signal,
  );
}
