import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { WebSocket } from "ws";
import { AlertRunner } from "../alerts/runner.ts";
import * as schema from "../catalog/schema.ts";
import { snapshotPath } from "../catalog/snapshots.ts";
import type { Gateway } from "../gateway/gateway.ts";
import {
  type Client,
  clientOf,
  openTestGateway,
  type Roles,
  SNAPSHOT,
  startListener,
  type TestGateway,
} from "../testing/test-gateway.ts";
import { answer } from "./answer.ts";
import type { Route } from "./route.ts";
import { ROUTES } from "./routes.ts";

/** Everyone but `anonymous` is signed in. Source roles are on `shop`, and connection roles on its connection. */
const ACTORS = {
  outsider: [["source", "other", "owner"]],
  admin: [["gateway", "", "admin"]],
  sourceManager: [["gateway", "", "source_manager"]],
  connectionManager: [["gateway", "", "connection_manager"]],
  builder: [
    ["gateway", "", "source_manager"],
    ["connection", "engine", "user"],
  ],
  viewer: [["source", "shop", "viewer"]],
  user: [["source", "shop", "user"]],
  rawUser: [["source", "shop", "raw_query_user"]],
  editor: [["source", "shop", "editor"]],
  owner: [["source", "shop", "owner"]],
  connectionViewer: [["connection", "engine", "viewer"]],
  connectionUser: [["connection", "engine", "user"]],
  connectionEditor: [["connection", "engine", "editor"]],
  connectionOwner: [["connection", "engine", "owner"]],
} satisfies Record<string, Roles>;

type Actor = keyof typeof ACTORS | "anonymous";

const SIGNED_IN = Object.keys(ACTORS) as Actor[];
const ANYONE: Actor[] = ["anonymous", ...SIGNED_IN];
const SEE_SOURCE: Actor[] = ["admin", "viewer", "user", "rawUser", "editor", "owner"];
const READ_LOGS: Actor[] = ["admin", "user", "rawUser", "owner"];
const EDIT_SOURCE: Actor[] = ["admin", "editor", "owner"];
const USE_CONNECTION: Actor[] = ["admin", "builder", "connectionUser", "connectionOwner"];
const EDIT_CONNECTION: Actor[] = ["admin", "connectionEditor", "connectionOwner"];

const SHOP = { slug: "shop", kind: "docker", connection: "engine" };
const VIEW = { name: "Errors", scope: "shared", state: "v=1" };
const ALERT = { name: "Quiet", condition: { type: "no_rows" }, windowSeconds: 60 };
const GRANT = { subject: { type: "everyone", id: "" }, role: "viewer" };
const BROWSE = { what: "containers", scope: {} };

/** Who gets through, with which status, given which body. Written by hand from the manual, not from the rules. */
const EXPECTED: Record<string, [Actor[], number, unknown?]> = {
  "GET info": [ANYONE, 200],
  "GET /liveness": [ANYONE, 200],
  "GET /readiness": [ANYONE, 200],
  "GET /metrics": [SIGNED_IN, 200],
  "GET sources": [SIGNED_IN, 200],
  "POST sources": [["admin", "builder"], 201, { source: { ...SHOP, slug: "second" } }],
  "GET sources/:slug": [SEE_SOURCE, 200],
  "PUT sources/:slug": [EDIT_SOURCE, 200, { source: { ...SHOP, name: "Renamed" }, revision: 1 }],
  "DELETE sources/:slug": [EDIT_SOURCE, 204],
  "GET stream": [SIGNED_IN, 400],
  "POST sources/:slug/browse": [READ_LOGS, 200, BROWSE],
  "POST sources/:slug/table": [READ_LOGS, 400, { ask: "describe" }],
  "POST sources/:slug/exports": [READ_LOGS, 204, { format: "csv", rows: 1, query: "" }],
  // The answers come from a thread, which only the built gateway has.
  "POST sources/:slug/ask": [READ_LOGS, 400, { limit: -1 }],
  "POST sources/:slug/explain": [READ_LOGS, 400, { limit: -1 }],
  "POST /mcp": [SIGNED_IN, 406, {}],
  "GET /mcp": [SIGNED_IN, 405],
  "POST drafts/test": [USE_CONNECTION, 200, { source: SHOP }],
  "POST drafts/browse": [USE_CONNECTION, 200, { source: SHOP, ...BROWSE }],
  "POST drafts/sample": [["admin", "owner"], 200, { source: SHOP, editing: "shop" }],
  "GET connections": [SIGNED_IN, 200],
  "POST connections": [["admin", "connectionManager"], 201, { name: "second", kind: "docker", settings: {} }],
  "GET connections/:name": [[...USE_CONNECTION, "connectionViewer", "connectionEditor"], 200],
  "PUT connections/:name": [
    EDIT_CONNECTION,
    200,
    () => ({ description: "New", settings: { address: backEnd.url }, revision: 1 }),
  ],
  "DELETE connections/:name": [EDIT_CONNECTION, 409],
  "GET sources/:slug/views": [SEE_SOURCE, 200],
  "POST sources/:slug/views": [SEE_SOURCE, 201, VIEW],
  "GET views/:view": [SEE_SOURCE, 200],
  // `user` made the view, the snapshot and the alert, and owns the token.
  "PUT views/:view": [["admin", "user"], 200, { ...VIEW, revision: 1 }],
  "DELETE views/:view": [["admin", "user"], 204],
  "GET sources/:slug/snapshots": [READ_LOGS, 200],
  "POST sources/:slug/snapshots": [READ_LOGS, 201, SNAPSHOT],
  "GET snapshots": [SIGNED_IN, 200],
  "GET snapshots/:id": [READ_LOGS, 200],
  "GET snapshots/:id/file": [READ_LOGS, 200],
  "DELETE snapshots/:id": [["admin", "user", "owner"], 204],
  "GET alerts": [SIGNED_IN, 200],
  "POST sources/:slug/alerts": [READ_LOGS, 201, ALERT],
  "GET alerts/:id": [READ_LOGS, 200],
  "PUT alerts/:id": [["admin", "user"], 200, { ...ALERT, revision: 1 }],
  "DELETE alerts/:id": [["admin", "user"], 204],
  "GET alerts/:id/history": [READ_LOGS, 200],
  "PUT alerts/:id/mute": [["admin", "user"], 200, { minutes: 5 }],
  "POST alerts/:id/test": [["admin", "user"], 400],
  "GET destinations": [SIGNED_IN, 200],
  "POST destinations": [["admin"], 201, () => ({ name: "second", kind: "slack", url: backEnd.url })],
  "PUT destinations/:id": [["admin"], 200, { name: "Renamed" }],
  "DELETE destinations/:id": [["admin"], 204],
  "POST destinations/:id/test": [["admin"], 200],
  "GET auth/options": [ANYONE, 200],
  "POST auth/setup": [ANYONE, 400, {}],
  "POST auth/sign-in": [ANYONE, 400, {}],
  "POST auth/redirect": [ANYONE, 400, {}],
  "GET auth/callback/:provider": [ANYONE, 302],
  "POST auth/sign-out": [SIGNED_IN, 204],
  "GET account": [SIGNED_IN, 200],
  "PUT account/password": [SIGNED_IN, 400, {}],
  "GET account/tokens": [SIGNED_IN, 200],
  "POST account/tokens": [SIGNED_IN, 201, { name: "script", days: 1 }],
  "DELETE tokens/:id": [["admin", "user"], 204],
  "GET tokens": [["admin"], 200],
  "GET users": [["admin"], 200],
  "POST users": [["admin"], 201, { username: "newcomer" }],
  "PATCH users/:id": [["admin"], 200, { name: "Renamed" }],
  "DELETE users/:id": [["admin"], 204],
  "GET groups": [["admin"], 200],
  "POST groups": [["admin"], 201, { name: "second" }],
  "DELETE groups/:id": [["admin"], 204],
  "PUT groups/:id/members/:user": [["admin"], 204],
  "DELETE groups/:id/members/:user": [["admin"], 204],
  "GET subjects": [["admin", "owner", "connectionOwner", "outsider"], 200],
  "GET grants": [["admin"], 200],
  "POST grants": [["admin"], 204, { ...GRANT, role: "source_manager" }],
  "DELETE grants/:grant": [["admin"], 204],
  "GET sources/:slug/grants": [["admin", "owner"], 200],
  "POST sources/:slug/grants": [["admin", "owner"], 204, GRANT],
  "DELETE sources/:slug/grants/:grant": [["admin", "owner"], 204],
  "GET connections/:name/grants": [["admin", "connectionOwner"], 200],
  "POST connections/:name/grants": [["admin", "connectionOwner"], 204, GRANT],
  "DELETE connections/:name/grants/:grant": [["admin", "connectionOwner"], 204],
  "GET audit": [["admin"], 200],
};

const nameOf = ({ method, path }: Route) => `${method} ${path}`;
const { users, groups, ...dependent } = schema;
const TABLES = [users, groups, ...Object.values(dependent)];

let gateway: TestGateway;
let backEnd: Awaited<ReturnType<typeof startListener>>;
const clients = {} as Record<Actor, Client>;
/** The values of path parameters, by the path's first segment. */
let ids: Record<string, Record<string, string>>;
let seeded: object[][];

const dump = () => Promise.all(TABLES.map((table) => gateway.catalog.db.select().from(table)));

async function restore() {
  await gateway.catalog.write(async ({ db }) => {
    for (const table of TABLES) await db.delete(table);
    for (const [index, table] of TABLES.entries()) {
      if (seeded[index]!.length > 0) await db.insert(table).values(seeded[index] as never);
    }
  });
  writeFileSync(snapshotPath(gateway.catalog.dataDir, ids.snapshots!.id!), SNAPSHOT);
}

beforeAll(async () => {
  // Judging a rule would write to the catalog and contact its source, whatever a request did.
  vi.spyOn(AlertRunner.prototype, "start").mockReturnValueOnce();
  backEnd = await startListener();
  gateway = await openTestGateway({ accounts: true, metrics: true });
  clients.anonymous = gateway.visitor;
  const made: Record<string, { id: string; tokenId: string }> = {};
  for (const [name, roles] of Object.entries(ACTORS)) {
    made[name] = await gateway.addUser(name, ...roles);
    clients[name as Actor] = await gateway.signIn(name);
  }
  const { admin, user } = clients;
  await admin.ok("POST", "connections", { name: "engine", kind: "docker", settings: { address: backEnd.url } });
  await admin.ok("POST", "sources", { source: SHOP });
  const grantOf = async (path: string, name: string) =>
    (await admin.ok("GET", path)).find((grant: { subject: { name: string } }) => grant.subject.name === name).id;
  ids = {
    sources: { slug: "shop", grant: await grantOf("sources/shop/grants", "viewer") },
    connections: { name: "engine", grant: await grantOf("connections/engine/grants", "connectionViewer") },
    grants: { grant: await grantOf("grants", "sourceManager") },
    views: { view: (await user.ok("POST", "sources/shop/views", VIEW)).slug },
    snapshots: { id: (await user.ok("POST", "sources/shop/snapshots?name=one", SNAPSHOT)).id },
    alerts: { id: (await user.ok("POST", "sources/shop/alerts", ALERT)).id },
    destinations: {
      id: (await admin.ok("POST", "destinations", { name: "hook", kind: "webhook", url: backEnd.url })).id,
    },
    tokens: { id: made.user!.tokenId },
    users: { id: made.viewer!.id },
    groups: { id: (await admin.ok("POST", "groups", { name: "team" })).id, user: made.viewer!.id },
    auth: { provider: "oidc" },
  };
  seeded = await dump();
});

afterAll(async () => {
  await gateway.stop();
  backEnd.stop();
});

test("the expectations name exactly the routes of the table", () => {
  expect(ROUTES.map(nameOf).sort()).toEqual(Object.keys(EXPECTED).sort());
});

test("a route without a known rule cannot be mounted", () => {
  for (const access of [undefined, "everybody"]) {
    expect(() => answer({} as Gateway, { ...ROUTES[0], access } as Route)).toThrow("access rule");
  }
});

describe("each route admits whom it should, and a refusal changes nothing and contacts nobody", () => {
  test.each(ROUTES.map((route) => [nameOf(route), route] as const))("%s", async (name, route) => {
    const [admitted, status, body] = EXPECTED[name]!;
    const filled = route.path.replace(/:(\w+)/g, (_, key) => ids[route.path.split("/")[0]!]![key]!);
    const call = (actor: Actor) =>
      clients[actor](
        route.method,
        filled + (route.upload ? "?name=two" : ""),
        typeof body === "function" ? body() : body,
      );

    backEnd.heard.length = 0;
    for (const actor of ANYONE.filter((candidate) => !admitted.includes(candidate))) {
      const reply = await call(actor);
      expect(actor === "anonymous" ? [401] : [403, 404], `${actor}: ${reply.text}`).toContain(reply.status);
    }
    expect(await dump()).toEqual(seeded);
    expect(backEnd.heard).toEqual([]);

    for (const actor of admitted) {
      const reply = await call(actor);
      expect(reply.status, `${actor}: ${reply.text}`).toBe(status);
      const writes = route.method !== "GET" || route.path.endsWith("/file");
      if (writes && reply.status < 300) await restore();
    }
  });
});

describe("an admin's token with limits", () => {
  const tokenWith = async (limits: object) => {
    const { token } = await clients.admin.ok("POST", "account/tokens", { name: "limited", days: 1, ...limits });
    return clientOf(gateway.url, { authorization: `Bearer ${token}` });
  };
  /** Of the routes that need a caller, those that do not refuse this one. */
  async function reachedBy(client: Client) {
    const reached: string[] = [];
    for (const route of ROUTES.filter((one) => EXPECTED[nameOf(one)]![0] !== ANYONE)) {
      const path = route.path.replace(/:(\w+)/g, (_, key) => ids[route.path.split("/")[0]!]![key]!);
      const body = EXPECTED[nameOf(route)]![2];
      const { status } = await client(route.method, path, typeof body === "function" ? body() : body);
      if (status !== 403 && status !== 404) reached.push(nameOf(route));
    }
    return reached;
  }
  afterEach(restore);

  test("a read-only one reads, and reaches nothing that writes", async () => {
    const reached = await reachedBy(await tokenWith({ readOnly: true }));
    expect(reached).toEqual(expect.arrayContaining(["GET sources/:slug", "GET snapshots/:id/file", "GET audit"]));
    expect(reached.filter((name) => !name.startsWith("GET "))).toEqual([
      ...["browse", "table", "exports", "ask", "explain"].map((name) => `POST sources/:slug/${name}`),
      "POST /mcp",
    ]);
  });

  test("one for another source reaches nothing of this one, of connections or of the gateway", async () => {
    await clients.admin.ok("POST", "sources", { source: { ...SHOP, slug: "second" } });
    const limited = await tokenWith({ sources: ["second"] });
    expect((await reachedBy(limited)).sort()).toEqual([
      ...[
        "/mcp",
        "/metrics",
        "account",
        "alerts",
        "connections",
        "destinations",
        "snapshots",
        "sources",
        "stream",
        "subjects",
      ].map((path) => `GET ${path}`),
      "POST /mcp",
    ]);
    expect(await limited.ok("GET", "sources")).toMatchObject([{ slug: "second" }]);
    expect([await limited.ok("GET", "connections"), await limited.ok("GET", "snapshots")]).toEqual([[], []]);
    expect((await limited("GET", "sources/demo/views")).status).toBe(404);

    const socket = new WebSocket(`${gateway.url.replace("http", "ws")}api/v1/stream?source=shop`, {
      headers: limited.headers,
    });
    expect(String(await once(socket, "message"))).toContain("or you have no access to it");
    socket.close();

    await clients.admin.ok("DELETE", "sources/second");
    await clients.admin.ok("POST", "sources", { source: { ...SHOP, slug: "second" } });
    expect(await limited.ok("GET", "sources")).toEqual([]);
  });

  test("a token has no more rights on its sources than its user, who must see them", async () => {
    const wanted = { name: "limited", days: 1, sources: ["shop"] };
    expect((await clients.outsider("POST", "account/tokens", wanted)).status).toBe(404);
    const { token } = await clients.viewer.ok("POST", "account/tokens", wanted);
    expect(
      (await clientOf(gateway.url, { authorization: `Bearer ${token}` })("POST", "sources/shop/ask", {})).status,
    ).toBe(403);
    expect(await clients.viewer.ok("GET", "account/tokens")).toContainEqual(
      expect.objectContaining({ readOnly: false, sources: ["shop"] }),
    );
  });
});

test("lists hold only what the caller may see", async () => {
  const seeing = async (path: string, wanted: string) => {
    const actors: Actor[] = [];
    for (const actor of SIGNED_IN)
      if ((await clients[actor]("GET", path)).text.includes(`"${wanted}"`)) actors.push(actor);
    return actors.sort();
  };
  expect(await seeing("sources", "shop")).toEqual(SEE_SOURCE.toSorted());
  expect(await seeing("connections", "engine")).toEqual(EXPECTED["GET connections/:name"]![0].toSorted());
  expect(await seeing("snapshots", "shop")).toEqual(READ_LOGS.toSorted());
  expect(await seeing("alerts", "shop")).toEqual(READ_LOGS.toSorted());
  expect(await seeing("destinations", backEnd.url)).toEqual([]);
  expect(await seeing("connections", "shop")).toEqual(["admin"]);
  expect(await seeing("sources", backEnd.url)).toEqual(["admin"]);
});
