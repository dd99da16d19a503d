import { messageOf, UserError } from "../../model/errors.ts";

/** ClickHouse refused a statement, or could not be reached. */
export class ClickHouseFailure extends UserError {
  constructor(
    message: string,
    readonly hint: string | undefined,
    /** ClickHouse's own name for the error. Null when it never answered. */
    readonly type: string | null,
  ) {
    super(message);
  }
}

export const BROKEN_OFF = "the reply broke off";

const SERVER_HINTS: Readonly<Record<string, string>> = {
  AUTHENTICATION_FAILED: "Check the user and the password.",
  REQUIRED_PASSWORD: "This user needs a password.",
  ACCESS_DENIED: "Grant the user SELECT on the table.",
  READONLY: "A user with readonly=1 cannot change settings. Remove the source's settings, or use readonly=2.",
  UNKNOWN_DATABASE: "Check the database's name.",
  UNKNOWN_TABLE: "Check the table's name.",
  TIMEOUT_EXCEEDED: "Narrow the time range.",
  TOO_MANY_ROWS: "Narrow the time range.",
  MEMORY_LIMIT_EXCEEDED: "Narrow the time range, or group by a field with fewer values.",
};

const NETWORK_HINTS: readonly (readonly [RegExp, string])[] = [
  [/ECONNREFUSED/, "Nothing listens there. The HTTP port is usually 8123, or 8443 with TLS."],
  [/ENOTFOUND|EAI_AGAIN/, "Check the host name."],
  [/ALTNAME/, "The certificate is for another name. Set the server name to the one that it holds."],
  [/certificate required|bad certificate|unknown ca/i, "The server wants a client certificate that it trusts."],
  [/self.signed|UNABLE_TO_(VERIFY|GET_ISSUER)/i, "Add the CA certificate that signed the server's."],
  [/wrong version number|packet length too long/i, "That port does not speak TLS. Use http://."],
  [/other side closed|ECONNRESET|EPIPE/, "The server hung up. It may want https://, or a client certificate."],
  [/is for clickhouse-client/, "That is the native protocol's port. Use the HTTP port, usually 8123."],
  [
    /Failed to fetch|NetworkError|Load failed/,
    "The browser must reach the address itself, ClickHouse must allow this page's origin (CORS), and a page served over HTTPS needs an https:// address.",
  ],
];

const SERVER_ERROR = /Code: \d+\. DB::Exception: (.+)\(([A-Z][A-Z0-9_]+)\)/s;
const MAX_MESSAGE_LENGTH = 400;

/** The client has parsed the errors that came with a failing status, and only those. */
function serverError(error: unknown): { text: string; type: string } | undefined {
  if (error instanceof Error && "type" in error && typeof error.type === "string") {
    return { text: error.message, type: error.type };
  }
  const [, text, type] = SERVER_ERROR.exec(messageOf(error)) ?? [];
  return text && type ? { text, type } : undefined;
}

function deepestCause(error: unknown): string {
  if (error instanceof Error && error.cause !== undefined) return deepestCause(error.cause);
  const code = error instanceof Error && "code" in error ? String(error.code) : "";
  const message = messageOf(error).trim();
  return message.includes(code) ? message : `${message} (${code})`;
}

export function explainFailure(error: unknown, address: URL): ClickHouseFailure {
  const server = serverError(error);
  if (server) {
    // What follows these words repeats the statement.
    const [cause = ""] = server.text.split(/\.? [Ii]n scope |: while executing|\n/);
    const message = `ClickHouse: ${cause.trim().slice(0, MAX_MESSAGE_LENGTH)} (${server.type})`;
    return new ClickHouseFailure(message, SERVER_HINTS[server.type], server.type);
  }
  const cause = deepestCause(error).slice(0, MAX_MESSAGE_LENGTH);
  if (cause === BROKEN_OFF) {
    const hint =
      "The query failed part of the way, or a proxy cut it short. ClickHouse's system.query_log has the cause.";
    return new ClickHouseFailure(`ClickHouse at ${address.origin} began to answer, but ${cause}`, hint, null);
  }
  const hint = NETWORK_HINTS.find(([pattern]) => pattern.test(cause))?.[1];
  return new ClickHouseFailure(`Cannot reach ClickHouse at ${address.origin}: ${cause}`, hint, null);
}

/** With its hint, and without a message that may quote a value which masking hides. */
export function forViewer(error: unknown, isMasked: boolean): unknown {
  if (!(error instanceof ClickHouseFailure)) return error;
  const hidden = `ClickHouse failed with ${error.type}. Its message is hidden, because this source has masking`;
  const message = isMasked && error.type !== null ? hidden : error.message;
  return new UserError(error.hint ? `${message}. ${error.hint}` : message);
}
