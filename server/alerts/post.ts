import { figureText } from "../../src-worker/model/alerts.ts";
import { UserError } from "../../src-worker/model/errors.ts";
import { UNIT_MS } from "../../src-worker/model/time.ts";
import type { StoredDestination } from "../catalog/destinations.ts";
import type { DestinationKind, Notice } from "../contract/alerts.ts";

/** A notice as each kind of destination takes it, and one attempt to hand it over. */

export const POST_TIMEOUT_MS = 10_000;
/** Alertmanager ends an alert that it has not heard of for this long. A gateway can be restarted well within it. */
const ALERT_LIFE_MS = UNIT_MS.h;

const HEADINGS: Record<Notice["status"], string> = {
  firing: "Firing",
  resolved: "Resolved",
  unreadable: "Cannot be read",
  readable: "Can be read again",
  test: "Test",
};

/** Chats read a bare `@here` as a mention and three backticks as the end of a block. An invisible space parts both. */
function inert(text: string): string {
  return text.replace(/[@`]/g, "$&\u200b").replace(/[^\P{Cc}\n\t]/gu, "\ufffd");
}

function evidenceOf({ groups, lines }: Notice): string {
  return [
    ...groups.map(({ label, value }) => (value === null ? label : `${label}: ${figureText(value)}`)),
    ...lines.map(({ text }) => text),
  ].join("\n");
}

function slackMessage(notice: Notice): object {
  const { status, rule, summary, link } = notice;
  // Slack's mentions and links all begin with "<".
  const plain = (text: string): string =>
    inert(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const block = (text: string): string[] => (text === "" ? [] : [`\`\`\`\n${plain(text)}\n\`\`\``]);
  // Only such a summary can quote a back end.
  const quotes = status === "unreadable";
  const text = [
    `*${HEADINGS[status]}: ${plain(rule.name)}* in ${plain(rule.source)}`,
    ...(quotes ? block(summary) : [`${plain(summary)}. Rule: ${plain(rule.condition)}`]),
    ...block(evidenceOf(notice)),
    `<${link.replaceAll("&", "&amp;")}|Open in Logloupe>`,
  ];
  return { text: text.join("\n"), link_names: false, unfurl_links: false, unfurl_media: false };
}

function alertmanagerAlerts(notice: Notice, nowMs: number): object {
  const { status, rule, summary, value, since, at, link } = notice;
  // Its templates put an annotation into a chat as it is, and know no escapes that every receiver reads.
  const plain = (text: string): string => inert(text).replaceAll("<", "\u2039");
  const cause = {
    firing: "condition",
    resolved: "condition",
    unreadable: "unreadable",
    readable: "unreadable",
    test: "test",
  };
  const lifeMs = status === "test" ? UNIT_MS.m : ALERT_LIFE_MS;
  const isOver = status === "resolved" || status === "readable";
  return [
    {
      labels: { alertname: plain(rule.name), source: rule.source, rule_id: rule.id, cause: cause[status] },
      annotations: {
        summary: plain(summary),
        description: plain(evidenceOf(notice)),
        condition: plain(rule.condition),
        value: String(value ?? ""),
      },
      startsAt: since,
      endsAt: isOver ? at : new Date(nowMs + lifeMs).toISOString(),
      generatorURL: link,
    },
  ];
}

interface Format {
  body(notice: Notice, nowMs: number): object;
  /** What the URL's path has to end in. It is added where it is missing. */
  path?: string;
  /** It forgets what is open when it restarts, so it is told again at this interval. */
  repeatMs?: number;
}

export const FORMATS: Record<DestinationKind, Format> = {
  webhook: { body: (notice) => notice },
  slack: { body: slackMessage },
  alertmanager: { body: alertmanagerAlerts, path: "/api/v2/alerts", repeatMs: UNIT_MS.m },
};

/** Of a failed request only the code is told, since a message may quote the URL. */
function reasonOf(error: unknown): string {
  if (error instanceof UserError) return error.message;
  const { name, cause } = error as Error & { cause?: { code?: unknown } };
  if (name === "AbortError") return `It gave no answer within ${POST_TIMEOUT_MS / 1000} seconds`;
  return `It cannot be reached${typeof cause?.code === "string" ? ` (${cause.code})` : ""}`;
}

/** Gives why it failed, or null. A user and a password in the URL are sent as basic authentication. */
export async function post(
  destination: StoredDestination,
  notice: Notice,
  signal: AbortSignal,
): Promise<string | null> {
  const attempt = new AbortController();
  const abort = (): void => attempt.abort();
  const timer = setTimeout(abort, POST_TIMEOUT_MS);
  signal.addEventListener("abort", abort);
  try {
    const { body, path } = FORMATS[destination.kind];
    const url = new URL(destination.revealUrl());
    const headers = new Headers({ "Content-Type": "application/json", "User-Agent": "Logloupe" });
    if (url.username || url.password) {
      const pair = decodeURIComponent(`${url.username}:${url.password}`);
      headers.set("Authorization", `Basic ${Buffer.from(pair).toString("base64")}`);
      [url.username, url.password] = ["", ""];
    }
    if (path && !url.pathname.endsWith(path)) url.pathname = url.pathname.replace(/\/$/, "") + path;
    const text = JSON.stringify(body(notice, Date.now()));
    const response = await fetch(url, {
      method: "POST",
      headers,
      body: text,
      redirect: "manual",
      signal: attempt.signal,
    });
    await response.body?.cancel().catch(() => {});
    if (response.ok) return null;
    return `It answered ${response.status}${response.status < 400 ? ", a redirect, which is not followed" : ""}`;
  } catch (error) {
    return reasonOf(error);
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", abort);
  }
}
