import { Dice } from "../../feeds/demo/dice.ts";

/** Logs of made-up systems, in which one service breaks at a known time. */

export const START_MS = Date.UTC(2026, 0, 15, 12);
export const FAULT_MS = START_MS + 180_000;
const END_MS = START_MS + 300_000;

/** Who calls whom, in order, and where requests come in. */
export const SHAPES = {
  chain: { entries: ["edge"], calls: { edge: ["billing"], billing: ["ledger"], ledger: ["vault"] } },
  star: { entries: ["portal"], calls: { portal: ["profile", "ledger", "mailer", "ranker"] } },
  mesh: {
    entries: ["storefront", "backoffice"],
    calls: { storefront: ["basket", "ledger"], backoffice: ["ledger", "ranker"], basket: ["vault"], ledger: ["vault"] },
  },
} satisfies Record<string, { entries: string[]; calls: Record<string, string[]> }>;

interface Line {
  ms: number;
  service: string;
  level: string;
  text: string;
  trace: string;
  span: string;
  pid: number;
  tookMs?: number;
}

const iso = (ms: number) => new Date(ms).toISOString();

export const FORMATS = {
  spans: ({ ms, service, level, text, trace, span, pid, tookMs }: Line) =>
    JSON.stringify({
      time: iso(ms),
      level,
      service,
      msg: text,
      trace_id: trace,
      span_id: span,
      pid,
      latency_ms: tookMs,
    }),
  requests: ({ ms, service, level, text, trace }: Line) =>
    `ts=${iso(ms)} level=${level} service=${service} request_id=${trace.slice(0, 12)} msg="${text}"`,
  syslog: ({ ms, service, level, text, pid, tookMs }: Line) =>
    `${iso(ms)} node1 ${service}[${pid}]: ${level.toUpperCase()} ${text}${tookMs === undefined ? "" : ` in ${tookMs}ms`}`,
};

export type Fault = "none" | "traffic" | "errors" | "early return" | "down" | "slow" | "restart";

export interface Scenario {
  shape: keyof typeof SHAPES;
  format: keyof typeof FORMATS;
  fault: Fault;
  /** The service that breaks. */
  culprit?: string;
  seed?: number;
  perSecond?: number;
  /** When the fault ends. */
  healedMs?: number;
}

export function simulate({
  shape,
  format,
  fault,
  culprit,
  seed = 1,
  perSecond = 1,
  healedMs = END_MS,
}: Scenario): string {
  const { entries, calls }: { entries: string[]; calls: Record<string, string[]> } = SHAPES[shape];
  const dice = new Dice(seed);
  const lines: Line[] = [];

  /** Returns when the work ended, and whether it went well. */
  function serve(service: string, trace: string, startMs: number): { ms: number; ok: boolean; refused?: boolean } {
    const broken = service === culprit && startMs >= FAULT_MS && startMs < healedMs ? fault : "none";
    const span = dice.hex(16);
    const pid = 100 + service.length + (broken === "restart" ? 7000 : 0);
    let ms = startMs + dice.durationMs(2);
    const say = (level: string, text: string, tookMs?: number) =>
      lines.push({ ms, service, level, text, trace, span, pid, tookMs });
    const fail = (text: string) => {
      say("error", text);
      return { ms, ok: false };
    };
    if (broken === "down") return { ms, ok: false, refused: true };
    say("info", `${service} accepted job ${dice.between(1, 99_999)}`);
    ms += dice.durationMs(broken === "slow" ? 300 : 6);
    if (dice.chance(0.3)) say("debug", "cache is cold, so it is being filled");
    if (dice.chance(0.02)) say("warn", `attempt ${dice.between(2, 4)} needed a retry`);
    if (dice.chance(0.004)) return fail("the payload was not valid");
    if (broken === "errors" && dice.chance(0.5)) return fail(`no space left on volume ${dice.between(1, 9)}`);
    if (broken === "early return") return { ms, ok: true };
    for (const callee of calls[service] ?? []) {
      const reply = serve(callee, trace, ms);
      ms = reply.ms + dice.durationMs(2);
      if (!reply.ok)
        return fail(reply.refused ? `dial tcp ${callee}:8080: connection refused` : "could not finish the job");
    }
    say("info", "all work is stored and the reply is sent", ms - startMs);
    return { ms, ok: true };
  }

  for (let ms = START_MS; ms < END_MS; ) {
    // More traffic comes, and all of it through one door.
    const isBusy = fault === "traffic" && ms >= FAULT_MS;
    serve(isBusy && dice.chance(0.75) ? entries[0]! : dice.pick(entries), dice.hex(32), Math.round(ms));
    ms -= (Math.log(1 - dice.fraction()) * 1000) / (perSecond * (isBusy ? 4 : 1));
  }
  const written = lines.sort((a, b) => a.ms - b.ms).map(FORMATS[format]);
  return `${written.join("\n")}\n`;
}
