import { messageOf } from "../../../src-worker/model/errors.ts";
import { ENDED, type FeedEvent, type FeedRequest } from "../../../src-worker/model/feed.ts";
import type { ConnectedSource } from "../../../src-worker/model/source/source.ts";
import { Backoff, sleep } from "../../../src-worker/model/waiting.ts";
import type { Reach } from "../backend.ts";
import { browseFiles, describeFiles } from "../file/backend.ts";
import type { Disk } from "../file/disk.ts";
import { fileFeed } from "../file/feed.ts";
import { recentOfFiles } from "../file/recent.ts";
import { rewound } from "../file/tracked-file.ts";
import { type LineKind, UpstreamError } from "../lines/line-kind.ts";
import { foldersAllowedOn } from "./allowed.ts";
import { RemoteDisk } from "./remote-disk.ts";
import { Sftp } from "./sftp.ts";
import { accountOf, HostKeyError, signIn } from "./sign-in.ts";

/** How many connections in a row may bring nothing, for a load that does not follow. */
const ATTEMPTS = 3;
const CONNECTION = "connection";

function allowedFor({ connection }: ConnectedSource, reach: Reach): string[] | undefined {
  const { host, port } = accountOf(connection);
  return foldersAllowedOn(host, port, reach);
}

/** What `use` gives on one connection. Once that is lost, nothing more is passed on: files would seem to be gone. */
async function* onHost<T>(
  source: ConnectedSource,
  reach: Reach,
  signal: AbortSignal,
  use: (disk: Disk, lost: AbortSignal) => AsyncIterable<T>,
): AsyncGenerator<T> {
  const folders = allowedFor(source, reach);
  const { connection = {} } = source;
  const sftp = await Sftp.open(await signIn(connection, reach, signal), accountOf(connection).host, signal);
  try {
    for await (const each of use(await RemoteDisk.on(sftp, folders), sftp.lost)) {
      sftp.lost.throwIfAborted();
      yield each;
    }
    sftp.lost.throwIfAborted();
  } catch (error) {
    throw sftp.lost.aborted ? sftp.lost.reason : error;
  } finally {
    sftp.close();
  }
}

async function askHost<T>(
  source: ConnectedSource,
  reach: Reach,
  signal: AbortSignal,
  ask: (disk: Disk) => Promise<T>,
): Promise<T> {
  const answers = onHost(source, reach, signal, async function* (disk) {
    yield await ask(disk);
  });
  return (await answers.next().finally(() => answers.return(undefined))).value;
}

/** The file feed, taken up again from its cursors whenever the connection drops. */
async function* sendFiles(
  source: ConnectedSource,
  reach: Reach,
  request: FeedRequest,
  signal: AbortSignal,
): AsyncGenerator<FeedEvent> {
  allowedFor(source, reach);
  const cursors = Object.entries(request.resume ?? {});
  const resume = new Map(cursors.map(([key, at]) => [key, request.rewind && at !== ENDED ? rewound(at) : at]));
  /** The problems that the next connection will report again if they last. */
  const standing = new Set<string>();
  const backoff = new Backoff();
  let next = request;
  let hasWorked = request.resume !== undefined;
  for (;;) {
    try {
      for await (const event of onHost(source, reach, signal, (disk, lost) => fileFeed(source, disk)(next, lost))) {
        hasWorked = true;
        if (standing.has(CONNECTION)) {
          for (const key of standing) yield { type: "problem", key, message: null };
          standing.clear();
        }
        if (event.type === "data" && event.cursor) resume.set(event.key, event.cursor);
        if (event.type === "end") resume.set(event.key, ENDED);
        if (event.type === "problem" && event.kind !== "loss" && resume.get(event.key) !== ENDED)
          standing.add(event.key);
        if (event.type === "end") standing.delete(event.key);
        if (event.type === "data" || (event.type === "listed" && request.follow)) backoff.reset();
        yield event;
      }
      return;
    } catch (error) {
      signal.throwIfAborted();
      // A host that has worked is waited for. One that never has, or that refuses, is a fault for its user to mend.
      const mayReturn = error instanceof UpstreamError && !(error instanceof HostKeyError) && !error.status;
      if (!mayReturn || !hasWorked || (!request.follow && backoff.failures >= ATTEMPTS)) throw error;
      standing.add(CONNECTION);
      // A single dropped connection is mended without a word.
      if (backoff.failures > 0)
        yield { type: "problem", key: CONNECTION, message: `${messageOf(error)}. Trying again` };
      next = { ...request, resume: Object.fromEntries(resume), rewind: false };
      await sleep(backoff.nextMs(), signal);
    }
  }
}

export const lineKind: LineKind = {
  feed: (source, reach) => (request, signal) => sendFiles(source, reach, request, signal),
  recent: (source, reach, signal) => onHost(source, reach, signal, (disk) => recentOfFiles(source, disk)),
  browse: (source, request, reach, signal) =>
    askHost(source, reach, signal, (disk) => browseFiles(source, request, disk)),

  describe: (source, reach, signal) =>
    askHost(source, reach, signal, async (disk) => {
      const { user, host } = accountOf(source.connection);
      const signedIn = `Signed in to ${host} as ${user}`;
      if (!source.include?.length) return { message: signedIn };
      const { message, hint } = await describeFiles(source, disk);
      return { message: `${signedIn}. ${message}`, hint };
    }),
};
