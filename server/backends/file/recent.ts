import { UserError } from "../../../src-worker/model/errors.ts";
import type { FeedEvent } from "../../../src-worker/model/feed.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { NEWLINE } from "../lines/bytes.ts";
import { explainFileError, isPlainText } from "./access.ts";
import type { Disk } from "./disk.ts";
import { type FileMatch, findMatches } from "./matches.ts";
import { firstBytesOf, pipeLabel } from "./pipes.ts";

const MOST_FILES = 10;
const BYTES_PER_FILE = 2 ** 19;

function* excerpt(key: string, bytes: Uint8Array, from: "start" | "middle", complete: boolean): Generator<FeedEvent> {
  const previewOf = from === "middle" ? key : undefined;
  yield { type: "stream", stream: { key, label: key, framing: "file", columns: {}, previewOf } };
  yield { type: "data", key, bytes };
  // Without an end, the reader keeps back the line that the excerpt cuts.
  if (complete) yield { type: "end", key };
}

async function* endOfFile({ path, size }: FileMatch, disk: Disk): AsyncGenerator<FeedEvent> {
  const handle = await disk.open(path);
  try {
    const head = await handle.read(0, BYTES_PER_FILE);
    const whole = head.length < BYTES_PER_FILE;
    if (whole || !isPlainText(head)) return yield* excerpt(path, head, "start", whole);
    const tail = await handle.read(Math.max(0, size - BYTES_PER_FILE), BYTES_PER_FILE);
    yield* excerpt(path, tail.subarray(tail.indexOf(NEWLINE) + 1), "middle", true);
  } finally {
    await handle.close();
  }
}

/** The ends of the newest files; the start of one that cannot be read from the middle. */
export async function* recentOfFiles(source: Source, disk: Disk): AsyncGenerator<FeedEvent> {
  const { files, pipes, faults } = await findMatches(source, disk);
  if (files.length + pipes.length === 0) throw new UserError(faults.map(({ message }) => message).join(". "));
  for (const { path } of pipes) {
    const { bytes, whole, cut } = firstBytesOf(path);
    yield* excerpt(pipeLabel(path), bytes, cut ? "middle" : "start", whole);
  }
  for (const file of files.toSorted((a, b) => b.modifiedMs - a.modifiedMs).slice(0, MOST_FILES)) {
    try {
      yield* endOfFile(file, disk);
    } catch (error) {
      yield { type: "problem", key: file.path, message: explainFileError(file.path, error) };
    }
  }
}
