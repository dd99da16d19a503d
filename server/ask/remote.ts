import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import type { Answer } from "../../src-worker/engine/ask.ts";
import type { Listing } from "../../src-worker/engine/listing.ts";
import { addTerm, hasGrouping } from "../../src-worker/language/edit-query.ts";
import { parseField } from "../../src-worker/language/parse-fields.ts";
import { parseQuery } from "../../src-worker/language/parse-query.ts";
import { printFieldRef, printTerm } from "../../src-worker/language/print.ts";
import { parsePlan } from "../../src-worker/language/stages/parse-plan.ts";
import { upgradeQuery } from "../../src-worker/language/stages/upgrade.ts";
import { isAbort, messageOf, UserError } from "../../src-worker/model/errors.ts";
import { parseJson } from "../../src-worker/model/json.ts";
import type { Cells } from "../../src-worker/model/plan.ts";
import { pickedSlug } from "../../src-worker/model/source/parts.ts";
import type { Explanation } from "../../src-worker/model/suspects.ts";
import { localTimeZone, resolveRange, type TimeRange } from "../../src-worker/model/time.ts";
import { getKey, isMap, type ValueMap } from "../../src-worker/model/value.ts";
import type { ExplainOptions, QueryOptions, ReadingOptions } from "../commands/query.ts";
import { parseFlag } from "../query/command-session.ts";
import { lookOf } from "../query/look.ts";
import { Painter } from "../query/paint.ts";
import { printAnswer } from "../query/reports.ts";
import { exitWhenPipeCloses, print, showProgress, warn } from "../query/terminal.ts";
import { Refusal } from "../refusal.ts";
import { STREAM_TYPE, STYLED_TYPE } from "./questions.ts";

/** The commands with `--url`, which leave the work to a gateway. */

const TOKEN_VARIABLE = "LOGLOUPE_TOKEN";

export function gatewayUrl(text: string): URL {
  const url = /^https?:\/\//.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  if (!url) throw new UserError(`--url must be an http or https URL, not "${text}"`);
  if (url.username || url.password)
    throw new UserError(`--url takes no password. Put an API token in ${TOKEN_VARIABLE}`);
  return new URL(url.pathname.replace(/\/*$/, "/"), url.origin);
}

const causeOf = (error: unknown): string => messageOf((error instanceof Error && error.cause) || error);

/** The header that carries the token, where there is one. */
export function authorization(): { authorization?: string } {
  const token = process.env[TOKEN_VARIABLE]?.trim();
  if (token && !/^[!-~]+$/.test(token)) throw new UserError(`${TOKEN_VARIABLE} holds something that is no API token`);
  return token ? { authorization: `Bearer ${token}` } : {};
}

/** Follows no redirect, so that the token goes nowhere else. Any reply but a success is thrown. */
export async function callGateway(url: URL, init: RequestInit): Promise<Response> {
  const { authorization: token } = authorization();
  const headers = new Headers(init.headers);
  if (token) headers.set("Authorization", token);
  const response = await fetch(url, { ...init, headers, redirect: "manual" }).catch((error: unknown) => {
    throw isAbort(error) ? error : new UserError(`Cannot reach the gateway at ${url.origin}: ${causeOf(error)}`);
  });
  if (response.ok) return response;
  if (response.status === 401) {
    throw new UserError(
      token
        ? `The gateway does not know the token in ${TOKEN_VARIABLE}, or it has expired`
        : `The gateway needs an API token in ${TOKEN_VARIABLE}`,
    );
  }
  const reply = parseJson(await response.text());
  const location = response.headers.get("location");
  const fallback = `${url} answered ${response.status}${location ? `, and leads to ${location}` : ""}. Check --url`;
  if (!isMap(reply) || typeof reply.error !== "string") throw new UserError(fallback);
  throw response.status === 404 ? new Refusal(404, reply.error) : new UserError(reply.error);
}

/** The gateway and its source that the options name. */
export function targetOf(files: string[], options: ReadingOptions): { home: URL; slug: string } {
  const { url = "", source = [], clock } = options;
  const slug = pickedSlug(source);
  if (source.length === 0 || files.length > 0) {
    throw new UserError("With --url, name each of the gateway's sources as --source SLUG, and no file");
  }
  if (clock) throw new UserError("--clock does not go with --url. Set the clocks in the source");
  return { home: gatewayUrl(url), slug };
}

export const sourceUrl = (home: URL, slug: string): URL => new URL(`api/v1/sources/${encodeURIComponent(slug)}`, home);

async function post(
  route: string,
  files: string[],
  options: ReadingOptions,
  body: object,
  accept: string,
): Promise<Response> {
  const { from, to, scope } = options;
  const { home, slug } = targetOf(files, options);
  const endpoint = new URL(`${sourceUrl(home, slug)}/${route}`);
  exitWhenPipeCloses();
  const response = await callGateway(endpoint, {
    method: "POST",
    headers: { "Content-Type": "application/json", Accept: accept },
    body: JSON.stringify({ ...body, from, to, scope, timeZone: localTimeZone() }),
  }).finally(showProgress());
  if (response.headers.get("content-type")?.startsWith(accept.replace(/;.*/, ""))) return response;
  throw new UserError(`${endpoint} is not a Logloupe gateway's route. Check --url`);
}

/** `--query` and `--ask` as one query. */
function askOf({ query, ask = "" }: Pick<QueryOptions, "query" | "ask">): string {
  const filter = parseFlag("--query", query, (text) => parseQuery(text, []));
  parseFlag("--ask", ask, (text) => parsePlan(text, []));
  if (query.trim() === "") return ask;
  return ask.trim() === "" ? upgradeQuery(query) : addTerm(ask, printTerm(filter), []);
}

function requestOf(options: QueryOptions): { ask: string; fields?: string } {
  const { countBy, stats, measure, apdex, metrics, fields } = options;
  if ((stats ?? measure ?? apdex ?? metrics) !== undefined) {
    throw new UserError(
      "--stats, --measure, --apdex and --metrics do not go with --url. Use stages, as in -q '| stats count(), p95(duration_ms) by service'",
    );
  }
  const ask = askOf(options);
  if (countBy === undefined) return { ask, fields };
  if (hasGrouping(ask)) throw new UserError("--ask groups the rows already, so it does not go with --count-by");
  return { ask: `${ask} | stats count() by ${printFieldRef(parseFlag("--count-by", countBy, parseField))} as value` };
}

async function* linesOf({ body }: Response): AsyncGenerator<ValueMap, never> {
  let cause = "";
  try {
    for await (const text of createInterface({ input: Readable.fromWeb(body as never) })) {
      const line = parseJson(text);
      if (!isMap(line)) break;
      if (typeof line.error === "string") throw new UserError(line.error);
      yield line;
    }
  } catch (error) {
    if (error instanceof UserError) throw error;
    cause = ` (${causeOf(error)})`;
  }
  throw new UserError(`The gateway's reply broke off${cause}, so the output is incomplete`);
}

export async function runRemoteQuery(files: string[], options: QueryOptions): Promise<boolean> {
  const { limit, countBy, format = countBy === undefined ? "text" : "ndjson" } = options;
  const { isStyled, hasColor } = lookOf({ ...options, format });
  const accept = isStyled ? STYLED_TYPE : STREAM_TYPE;
  const lines = linesOf(await post("ask", files, options, { ...requestOf(options), limit }, accept));
  const heading = (await lines.next()).value as unknown as Pick<Answer, "shape" | "columns"> & { empty: boolean };
  const painter = new Painter(hasColor, localTimeZone());
  let ending: { remarks?: string[]; incomplete?: boolean } = {};
  async function* batches(): AsyncGenerator<Cells[]> {
    for await (const { rows, listing, ...rest } of lines) {
      ending = rest;
      if (listing) await print(painter.lines(listing as unknown as Listing).join(""));
      else if (rows) yield (rows as ValueMap[]).map((row) => heading.columns.map((name) => getKey(row, name)));
      else return;
    }
  }
  const shape = countBy === undefined ? heading.shape : "lines";
  await printAnswer({ ...heading, shape, batches: batches() }, { ...options, format });
  for (const remark of ending.remarks ?? []) warn(remark);
  if (ending.incomplete) process.exitCode = 2;
  return !heading.empty;
}

export async function runRemoteExplain(files: string[], options: ExplainOptions): Promise<void> {
  type Side = { from: string; to: string; rows: number };
  const response = await post("explain", files, options, { ask: askOf(options), at: options.at }, "application/json");
  const { compared, incomplete, ...reply } = (await response.json()) as Omit<Explanation, "compared"> & {
    compared: Record<"incident" | "baseline", Side> | null;
    incomplete: boolean;
  };
  const sideOf = ({ from, to, rows }: Side): { range: TimeRange; rows: number } => ({
    range: resolveRange(from, to, { nowMs: Date.now(), timeZone: "UTC" }),
    rows,
  });
  const sides = compared && { incident: sideOf(compared.incident), baseline: sideOf(compared.baseline) };
  const { printExplanation } = await import("../query/run-explain.ts");
  await printExplanation({ ...reply, compared: sides }, options.format);
  if (incomplete) process.exitCode = 2;
}
