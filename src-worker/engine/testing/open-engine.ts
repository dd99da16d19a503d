import { encodeText } from "../../model/entries.ts";
import type { Feed, FeedEvent, StreamInfo } from "../../model/feed.ts";
import { type ConnectedSource, parseSource } from "../../model/source/source.ts";
import { ALL_TIME } from "../../model/time.ts";
import { IDLE_STATUS, type OpenRequest, type Status, type View } from "../api.ts";
import { createEngine } from "../engine.ts";
import type { LineSession } from "../line-session.ts";
import { openSession } from "../open.ts";

export const { signal } = new AbortController();

export function viewOf(query = "", more: Partial<View> = {}): View {
  const clock = { nowMs: Date.parse("2026-01-15T12:00:00Z"), timeZone: "UTC" };
  return { query, range: ALL_TIME, clock, order: "oldest", ...more };
}

export function requestFor(files: Record<string, string | Uint8Array>, source: object = {}): OpenRequest {
  return {
    source: parseSource(source) as ConnectedSource,
    input: {
      type: "files",
      files: Object.entries(files).map(([name, content]) => new File([content], name, { lastModified: 1768435200000 })),
    },
    range: ALL_TIME,
    scope: {},
    follow: false,
    timeZone: "UTC",
    memoryBudgetBytes: 1e9,
  };
}

/** An engine whose `load` resolves once the source has finished loading. */
export function testEngine() {
  let status = IDLE_STATUS;
  let wake = () => {};
  const engine = createEngine((next) => {
    status = next;
    wake();
  });
  const load = async (request: OpenRequest): Promise<Status> => {
    await engine.open(request);
    while (status.phase === "loading") await new Promise<void>((resolve) => (wake = resolve));
    return status;
  };
  const texts = async (query = "", fields = "body", more: Partial<View> = {}) => {
    const { rows } = await engine.rows(viewOf(query, more), fields, 0, 1e6, signal);
    return rows.map(({ cells }) => cells.map((cell) => cell.map(({ text }) => text).join("")).join("|"));
  };
  return { engine, load, texts };
}

export const container = (key: string, more: Partial<StreamInfo> = {}): FeedEvent => ({
  type: "stream",
  stream: { key, label: key, framing: "timestamped", columns: { container_name: more.previewOf ?? key }, ...more },
});

/** Lines for a `container` stream, each as its second and its text. */
export const lines = (key: string, ...entries: [second: number, text: string][]): FeedEvent => ({
  type: "data",
  key,
  bytes: encodeText(entries.map(([second, text]) => `${new Date(second * 1000).toISOString()} ${text}\n`).join("")),
});

/** Runs a session on a feed that the test writes as a generator, which can look at the session between events. */
export async function drive(follow: boolean, script: (session: LineSession) => AsyncIterable<FeedEvent>, more = {}) {
  const feed: Feed = () => script(session);
  const sources = [parseSource({ kind: "docker", multiline: "off", ...more }) as ConnectedSource];
  const reading = { sources, range: ALL_TIME, scope: {}, follow, timeZone: "UTC", memoryBudgetBytes: Infinity };
  const ports = { supplyOf: async () => ({ type: "lines" as const, feed }), previews: true, changed() {} };
  const session = (await openSession(reading, ports, signal)) as LineSession;
  await session.finished;
  // A failed expectation inside the script surfaces as the feed's error.
  const { error } = session.status();
  if (error !== null) throw new Error(error);
  return session;
}
