import http, { type IncomingMessage } from "node:http";
import https, { type RequestOptions } from "node:https";
import { messageOf } from "../../../src-worker/model/errors.ts";
import { sleep } from "../../../src-worker/model/waiting.ts";
import { gather } from "../lines/gather.ts";
import { UpstreamError } from "../lines/line-kind.ts";
import { lineSplitter } from "./line-splitter.ts";

const REPLY_TIMEOUT_MS = 30_000;
const LARGEST_REPLY_BYTES = 64 * 2 ** 20;
const KEEP_ALIVE_MS = 15_000;
/** How long one request waits, in all, for a server that asks it to come back later. */
const LONGEST_BUSY_MS = 60_000;
const DEFAULT_RETRY_MS = 1000;

/** What to try for a failure, by its code. */
const HINTS: readonly (readonly [RegExp, string, string])[] = [
  [
    /^ENOENT/,
    "there is no such socket",
    "Check the address, and that the socket is mounted if Logloupe runs in a container",
  ],
  [/^EACCES/, "permission denied", "The user that runs Logloupe needs access to the socket"],
  [/^ECONNREFUSED/, "the connection was refused", "Check the address, and that the service is running"],
  [/^ENOTFOUND|^EAI_AGAIN/, "the host name is unknown", "Check its spelling"],
  [/^ETIMEDOUT|UNREACH/, "there was no answer", "Check the address, and any firewall or VPN on the way"],
  [/ALTNAME/, "its certificate is for another name", "Use a name that the certificate lists, or set the server name"],
  [
    /CERTIFICATE_REQUIRED|ALERT_(?:BAD_CERT|UNKNOWN_CA)/,
    "it refused our TLS handshake",
    "Give a client certificate and key that it trusts",
  ],
  [/CERT_HAS_EXPIRED/, "its certificate has expired", "Renew the certificate"],
  [/CERT|UNABLE_TO_VERIFY/, "its certificate is not trusted", "Give the certificate of the authority that signed it"],
  [/^ERR_OSSL/, "the client certificate or key cannot be used", "Both must be PEM text, and belong together"],
  [
    /^EPROTO|WRONG_VERSION/,
    "the TLS handshake failed",
    "Check whether that port speaks TLS, and any client certificate",
  ],
  [/^ECONNRESET|^EPIPE/, "it closed the connection", "Check that it is running, and whether it requires TLS"],
];

export function unreachable(what: string, error: unknown): UpstreamError {
  const code = String((error as NodeJS.ErrnoException).code);
  const [, reason = messageOf(error), hint] = HINTS.find(([pattern]) => pattern.test(code)) ?? [];
  return new UpstreamError(`Cannot reach ${what}: ${reason}`, hint);
}

export type Parameters = Record<string, string | number | boolean | undefined>;

export function withQuery(path: string, parameters: Parameters): string {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined && value !== "");
  return given.length === 0 ? path : `${path}?${new URLSearchParams(given.map(([name, value]) => [name, `${value}`]))}`;
}

/** How long a reply asks us to wait, if it is one that does. `Retry-After` holds seconds or a date. */
function retryAfterMs({ statusCode = 0, headers }: IncomingMessage): number | undefined {
  const text = headers["retry-after"] ?? "";
  const askedMs = /^\d+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now();
  if (statusCode !== 429 && (statusCode < 500 || Number.isNaN(askedMs))) return undefined;
  return Math.max(askedMs || 0, DEFAULT_RETRY_MS);
}

interface Exchange {
  body?: string;
  /** Whether to wait for the reply however long it takes. */
  patient?: boolean;
  /** What else to try when the server stays busy. */
  whenBusy?: string;
  /** Hears for how long the server wants to be left alone. */
  onBusy?(pauseMs: number): void;
}

/** The only request that the container back ends make. */
export function get(
  what: string,
  options: RequestOptions,
  signal: AbortSignal,
  patient = false,
): Promise<IncomingMessage> {
  return exchange(what, { ...options, method: "GET" }, signal, { patient, whenBusy: "lower max_concurrent_requests" });
}

/** Follows no redirect, and waits when the server says that it is busy. `what` names the server in errors. */
export async function exchange(
  what: string,
  options: RequestOptions,
  signal: AbortSignal,
  { whenBusy = "choose a shorter range", onBusy, ...sending }: Exchange,
): Promise<IncomingMessage> {
  for (let waitedMs = 0; ; ) {
    const response = await exchangeOnce(what, options, signal, sending);
    const pauseMs = retryAfterMs(response);
    if (pauseMs === undefined) return response;
    response.destroy();
    waitedMs += pauseMs;
    if (waitedMs <= LONGEST_BUSY_MS) onBusy?.(pauseMs);
    if (waitedMs > LONGEST_BUSY_MS) {
      const hint = `Try again in ${Math.ceil(pauseMs / 1000)} s, or ${whenBusy}`;
      throw new UpstreamError(`Cannot read from ${what}: it is busy for over a minute`, hint, response.statusCode);
    }
    // Requests that were turned away together must not return together.
    await sleep(pauseMs * (1 + Math.random() / 4), signal);
  }
}

async function exchangeOnce(
  what: string,
  options: RequestOptions,
  signal: AbortSignal,
  { body, patient }: Exchange,
): Promise<IncomingMessage> {
  signal.throwIfAborted();
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise((resolve, reject) => {
      const request = (options.protocol === "https:" ? https : http).request(options);
      const abort = (): unknown => request.destroy();
      signal.addEventListener("abort", abort);
      request.on("close", () => signal.removeEventListener("abort", abort));
      // A followed log may be silent for hours, so only probes can tell that its server has vanished.
      request.setSocketKeepAlive(true, KEEP_ALIVE_MS);
      const timeOut = (): unknown => request.destroy(Object.assign(new Error("timeout"), { code: "ETIMEDOUT" }));
      if (!patient) timer = setTimeout(timeOut, REPLY_TIMEOUT_MS);
      request.on("response", resolve).on("error", reject).end(body);
    });
  } catch (error) {
    signal.throwIfAborted();
    throw unreachable(what, error);
  } finally {
    clearTimeout(timer);
  }
}

/** A reply's JSON, or undefined if it holds none. */
export async function readJson(what: string, response: IncomingMessage, signal: AbortSignal): Promise<unknown> {
  return parseOrUndefined(await readText(what, response, signal));
}

export async function readText(what: string, response: IncomingMessage, signal: AbortSignal): Promise<string> {
  const pieces: Buffer[] = [];
  let size = 0;
  response.setTimeout(REPLY_TIMEOUT_MS, () => response.destroy());
  try {
    for await (const piece of gather(response, signal)) {
      size += piece.length;
      if (size > LARGEST_REPLY_BYTES) throw new Error("its reply is too large");
      pieces.push(piece);
    }
  } catch (error) {
    signal.throwIfAborted();
    throw unreachable(what, error);
  }
  return Buffer.concat(pieces).toString();
}

/** The documents of a reply that has one on each line, in the groups in which they come. */
export async function* readJsonLines(response: IncomingMessage, signal: AbortSignal): AsyncGenerator<unknown[]> {
  const documents: unknown[] = [];
  const splitter = lineSplitter((bytes, start, end) =>
    documents.push(parseOrUndefined(bytes.toString("utf8", start, end))),
  );
  for await (const piece of gather(response, signal)) {
    splitter.push(piece);
    if (documents.length > 0) yield documents.splice(0);
  }
}

function parseOrUndefined(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The `message` of an error document, which both Docker and Kubernetes send. */
export function messageIn(document: unknown): string | undefined {
  const message = (document as { message?: unknown } | null | undefined)?.message;
  return typeof message === "string" ? message.slice(0, 500) : undefined;
}
