import { timingSafeEqual } from "node:crypto";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { buffer } from "node:stream/consumers";
import type { ChdbResult, Session } from "chdb";
import { messageOf } from "../../../../src-worker/model/errors.ts";

export interface FrontUser {
  name: string;
  password: string;
  /** Gets `readonly=1`, which the engine itself enforces. */
  readonly: boolean;
  /** An earlier release, such as `25.3`, whose default settings this user gets. */
  compatibility?: string;
}

const CORS_HEADERS = { "Access-Control-Allow-Origin": "*", "Access-Control-Allow-Headers": "Authorization" };
const WRONG_PASSWORD =
  "Code: 516. DB::Exception: Authentication failed: password is incorrect, or there is no user with such name. (AUTHENTICATION_FAILED)";

function findUser(users: FrontUser[], request: IncomingMessage): FrontUser | undefined {
  const given = Buffer.from(request.headers.authorization?.replace(/^Basic /, "") ?? "", "base64");
  return users.find(({ name, password }) => {
    const expected = Buffer.from(`${name}:${password}`);
    return expected.length === given.length && timingSafeEqual(expected, given);
  });
}

/** The statement under `query`, beside the URL's and the form's other fields. */
async function readFields(request: IncomingMessage): Promise<Map<string, string>> {
  const fields = new Map(new URL(request.url ?? "/", "http://front").searchParams);
  const body = await buffer(request);
  const type = request.headers["content-type"] ?? "";
  if (!type.startsWith("multipart/")) return fields.set("query", `${fields.get("query") ?? ""}\n${body}`.trim());
  const form = await new Response(body, { headers: { "Content-Type": type } }).formData();
  form.forEach((value, name) => void fields.set(name, String(value)));
  return fields;
}

function quote(text: string): string {
  return `'${text.replace(/[\\']/g, "\\$&").replaceAll("\0", "\\0")}'`;
}

/** chdb picks each query's id itself, so the caller's id travels in a comment, where KILL QUERY looks for it. */
function withQueryId(sql: string, id: string): string {
  if (/^KILL QUERY/i.test(sql)) return sql.replace("query_id", "extract(query, '^/[*] id ([^ ]+)')");
  return /^[\w-]+$/.test(id) ? `/* id ${id} */ ${sql}` : sql;
}

async function execute(session: Session, user: FrontUser, fields: Map<string, string>): Promise<ChdbResult> {
  const {
    query = "",
    query_id: id = "",
    database,
    wait_end_of_query: _alwaysWaits,
    ...settings
  } = Object.fromEntries(fields);
  if (database !== undefined) session.query(`USE ${JSON.stringify(database)}`);
  if (user.compatibility) session.query(`SET compatibility = ${quote(user.compatibility)}`);
  if (user.readonly) session.query("SET readonly = 1");
  const assignments = Object.entries(settings).map(([name, value]) => `${name.replace(/\W/g, "")} = ${quote(value)}`);
  if (assignments.length > 0) session.query(`SET ${assignments.join(", ")}`);
  return session.queryAsync(withQueryId(query, id), { format: "TabSeparated" });
}

/** As much of ClickHouse's HTTP interface as its JavaScript client uses, with a session for each request. */
export function createHttpFront(openSession: () => Session, users: FrontUser[]): Server {
  async function respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (request.method === "OPTIONS") return void response.writeHead(204, CORS_HEADERS).end();
    const user = findUser(users, request);
    if (!user) return void response.writeHead(403, CORS_HEADERS).end(WRONG_PASSWORD);
    const fields = await readFields(request);
    const session = openSession();
    try {
      const result = await execute(session, user, fields);
      response.writeHead(200, CORS_HEADERS).end(result.bytes());
    } finally {
      session.close();
    }
  }
  return createServer({ maxHeaderSize: 2 ** 20, keepAliveTimeout: 60_000 }, (request, response) => {
    respond(request, response).catch((error: unknown) => response.writeHead(500, CORS_HEADERS).end(messageOf(error)));
  });
}
