import { encodeText } from "../../model/entries.ts";
import type { Feed, FeedEvent, StreamInfo } from "../../model/feed.ts";
import { floorToMs, UNIT_MS } from "../../model/time.ts";
import { sleep } from "../../model/waiting.ts";
import { DEMO_IMAGES, DEMO_PROJECT, type DemoService } from "./api.ts";
import { Dice } from "./dice.ts";
import { entriesOfSecond } from "./traffic.ts";

/** About a million rows. */
const MAX_SPAN_MS = UNIT_MS.d;
const SLICE_MS = 5 * UNIT_MS.m;
const FOLLOW_STEP_MS = 250;

const SERVICES = Object.keys(DEMO_IMAGES) as DemoService[];

function streamOf(service: DemoService): StreamInfo {
  const id = new Dice(SERVICES.indexOf(service)).hex(64);
  return {
    key: service,
    label: service,
    framing: "container",
    columns: {
      container_name: service,
      container_id: id,
      container_short_id: id.slice(0, 12),
      status: "running",
      labels: { "com.docker.compose.project": DEMO_PROJECT, "com.docker.compose.service": service },
    },
  };
}

function* dataBetween(services: DemoService[], fromMs: number, toMs: number): Generator<FeedEvent> {
  for (let start = fromMs; start < toMs; start += SLICE_MS) {
    const end = Math.min(start + SLICE_MS, toMs);
    const lines = new Map(services.map((service): [DemoService, string[]] => [service, []]));
    for (let second = Math.floor(start / 1000); second * 1000 < end; second++) {
      for (const { service, timeMs, stamp, stream, text } of entriesOfSecond(second)) {
        if (timeMs < start || timeMs >= end) continue;
        const prefix = `${stamp} ${stream} F `;
        lines.get(service)?.push(`${prefix}${text.replaceAll("\n", `\n${prefix}`)}\n`);
      }
    }
    for (const [key, texts] of lines) {
      if (texts.length > 0) yield { type: "data", key, bytes: encodeText(texts.join("")) };
    }
  }
}

/** Generated logs of an imaginary shop, as a function of time alone: the same range gives everyone the same rows. */
export const demoFeed: Feed = async function* ({ range, scope, follow }, signal) {
  const chosen = scope.container ?? [];
  const services = SERVICES.filter((service) => chosen.length === 0 || chosen.includes(service));
  for (const service of services) yield { type: "stream", stream: streamOf(service) };
  yield { type: "listed" };

  let toMs = follow || range.to === null ? Date.now() : Math.min(Date.now(), floorToMs(range.to) + 1);
  const wantedFromMs = range.from === null ? Number.NEGATIVE_INFINITY : floorToMs(range.from);
  // The slack keeps "the last 24 hours" whole, though its start was worked out a moment ago.
  const tooLong = toMs - wantedFromMs > MAX_SPAN_MS + UNIT_MS.m;
  if (tooLong) {
    yield { type: "problem", key: "demo", message: "The demo generates the newest 24 hours of a range, and no more" };
  }
  for (const event of dataBetween(services, tooLong ? toMs - MAX_SPAN_MS : wantedFromMs, toMs)) {
    signal.throwIfAborted();
    yield event;
  }
  for (const key of services) yield { type: follow ? "caught-up" : "end", key };

  while (follow) {
    await sleep(FOLLOW_STEP_MS, signal);
    // The clock may have been set back, or the machine may have slept for days.
    const nowMs = Math.max(Date.now(), toMs);
    yield* dataBetween(services, Math.max(toMs, nowMs - MAX_SPAN_MS), nowMs);
    toMs = nowMs;
  }
};
