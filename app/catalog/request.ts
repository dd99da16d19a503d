import { baseUrl } from "../shell/hosting.ts";
import { ApiError } from "./api-error.ts";
import { queryClient } from "./query-client.ts";

type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

function encode(body: unknown): RequestInit {
  if (body === undefined) return {};
  return body instanceof Blob
    ? { body, headers: { "Content-Type": "application/octet-stream" } }
    : { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
}

async function refusal(response: Response): Promise<ApiError> {
  const reply: { error?: unknown } | null = await response.json().catch(() => null);
  const fallback = `The gateway answered ${response.status} ${response.statusText}`.trim();
  return new ApiError(response.status, typeof reply?.error === "string" ? reply.error : fallback);
}

/** Calls `api/v1/PATH` and gives the successful response. A Blob is sent as it is, and any other body as JSON. */
export async function send(method: Method, path: string, body?: unknown, signal?: AbortSignal): Promise<Response> {
  const response = await fetch(`${baseUrl}api/v1/${path}`, { method, signal, ...encode(body) }).catch(() => {
    signal?.throwIfAborted();
    throw new ApiError(0, `The gateway at ${baseUrl} does not answer. Check that it is running.`);
  });
  if (response.ok) return response;
  // The session may have ended. Once `info` shows no user, the page goes to sign-in.
  if (response.status === 401 && path !== "info") void queryClient.invalidateQueries({ queryKey: ["info"] });
  throw await refusal(response);
}

/** Like `send`, for a JSON reply. An empty reply gives undefined. */
export async function request<Reply = void>(
  method: Method,
  path: string,
  body?: unknown,
  signal?: AbortSignal,
): Promise<Reply> {
  const response = await send(method, path, body, signal);
  try {
    const text = await response.text();
    return text === "" ? (undefined as Reply) : JSON.parse(text);
  } catch {
    signal?.throwIfAborted();
    throw new ApiError(502, `The gateway's reply to ${method} ${path} is broken or is not JSON`);
  }
}
