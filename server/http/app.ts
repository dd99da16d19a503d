import { Hono } from "hono";
import { getPath } from "hono/utils/url";
import { UserError } from "../../src-worker/model/errors.ts";
import { answer, type Env } from "../api/answer.ts";
import { fullPath } from "../api/route.ts";
import { ROUTES } from "../api/routes.ts";
import type { Gateway } from "../gateway/gateway.ts";
import { describeFault, Refusal } from "../refusal.ts";
import { clientAddress, localPath, refuseForeign } from "./hosts.ts";
import { pageHandler } from "./page.ts";
import { CLOSED_POLICY } from "./policy.ts";

/** A reply that sets one of these keeps its own. */
const DEFAULT_HEADERS = {
  "Content-Security-Policy": CLOSED_POLICY,
  "Cache-Control": "no-store",
  "X-Content-Type-Options": "nosniff",
  "Referrer-Policy": "same-origin",
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Resource-Policy": "same-origin",
  "X-Accel-Buffering": "no",
};

/** An orchestrator asks these under whatever name it likes, many times a minute. */
const PROBES = ["/liveness", "/readiness"];

export function createApp(gateway: Gateway): Hono<Env> {
  const { log, metrics, settings } = gateway;
  const app = new Hono<Env>({ getPath: (request) => localPath(gateway, getPath(request)) });

  app.use(async (context, next) => {
    const started = performance.now();
    await next();
    const { req, res, env } = context;
    for (const [name, value] of Object.entries(DEFAULT_HEADERS)) {
      if (!res.headers.has(name)) res.headers.set(name, value);
    }
    const ms = performance.now() - started;
    const route = context.get("route") ?? "page";
    metrics.requests.add(1, { route, method: req.method, status: res.status });
    metrics.requestSeconds.record(ms / 1000, { route });
    const routine = res.status < 400 && (route === "page" || PROBES.includes(route) || route === "/metrics");
    const address = clientAddress(gateway, env.incoming);
    // The query string stays out: it may hold a search for something private, or a provider's code.
    const entry = {
      method: req.method,
      path: req.path,
      status: res.status,
      ms: Math.round(ms),
      user: context.get("user"),
      address,
    };
    log[routine ? "debug" : "info"](entry, "request");
  });
  app.use(async ({ req, env }, next) => {
    if (!PROBES.includes(req.path)) refuseForeign(gateway, env.incoming);
    await next();
  });

  for (const route of ROUTES) app.on(route.method, fullPath(route), answer(gateway, route));
  app.all("/api/*", ({ req }) => {
    throw new Refusal(404, `The API has no route ${req.method} ${req.path}.`);
  });
  if (settings.basePath !== "/")
    app.get(settings.basePath.slice(0, -1), (context) => context.redirect(settings.basePath));
  app.get("*", pageHandler(gateway));

  app.notFound((context) => context.json({ error: `Nothing here takes ${context.req.method}.` }, 405));
  app.onError((error, context) => {
    if (error instanceof UserError) {
      return context.json({ error: error.message }, error instanceof Refusal ? error.status : 400);
    }
    if (context.req.raw.signal.aborted) return context.json({ error: "The request was cancelled." }, 400);
    log.error({ path: context.req.path, error: describeFault(error) }, "request failed");
    return context.json({ error: "The gateway failed. Its log has the cause." }, 500);
  });
  return app;
}
