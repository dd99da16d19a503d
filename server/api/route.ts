import type * as z from "zod";
import type { Caller } from "../access/caller.ts";
import type { AdmittedBy, OPEN_RULES, RuleName } from "../access/rules.ts";
import type { Author } from "../catalog/audit.ts";
import type { Gateway } from "../gateway/gateway.ts";

export const API_PREFIX = "/api/v1/";

/** What a handler gets, once its rule has admitted the caller and its schemas have passed the request. */
export interface Call<Rule extends RuleName = RuleName, Body = unknown, Query = unknown> {
  gateway: Gateway;
  caller: Rule extends keyof typeof OPEN_RULES ? Caller | null : Caller;
  /** The caller, as the audit log names them. */
  author: Author;
  /** The source, connection, view or snapshot that the path names. */
  target: AdmittedBy<Rule>;
  params: Record<string, string>;
  body: Body;
  query: Query;
  request: Request;
}

interface Declaration<Rule extends RuleName, Body, Query, Reply> {
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  /** Under `api/v1/`, unless it starts with a slash. */
  path: string;
  summary: string;
  access: Rule;
  /** It changes nothing, though it is no GET, so a read-only token may call it. */
  onlyReads?: true;
  body?: z.ZodType<Body>;
  /** The body is a file, which the handler reads. */
  upload?: true;
  query?: z.ZodType<Query>;
  /** The JSON reply, or the media type of another. Without either, the reply is 204. */
  reply?: z.ZodType<Reply> | string;
  status?: 101 | 201 | 302;
  handle(call: Call<Rule, Body, Query>): Promise<NoInfer<Reply> | Response>;
}

export type Route = Declaration<RuleName, unknown, unknown, unknown>;

/** Ties a handler's types to the route's rule and schemas. */
export function route<Rule extends RuleName, Body = undefined, Query = undefined, Reply = void>(
  declaration: Declaration<Rule, Body, Query, Reply>,
): Route {
  return declaration as Route;
}

export function changesSomething({ method, onlyReads }: Route): boolean {
  return method !== "GET" && !onlyReads;
}

export function fullPath({ path }: Route): string {
  return path.startsWith("/") ? path : API_PREFIX + path;
}
