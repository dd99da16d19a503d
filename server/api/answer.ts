import type { HttpBindings } from "@hono/node-server";
import type { Handler } from "hono";
import { ruleNamed } from "../access/rules.ts";
import type { Gateway } from "../gateway/gateway.ts";
import { clientAddress } from "../http/hosts.ts";
import { Refusal } from "../refusal.ts";
import { checked, readJson } from "./body.ts";
import { authorOf, identify, mustSignIn } from "./identify.ts";
import { type Call, changesSomething, fullPath, type Route } from "./route.ts";

export interface Env {
  Bindings: HttpBindings;
  Variables: { route?: string; user?: string };
}

/** The one way into a handler. A route without a rule stops the gateway from starting. */
export function answer(gateway: Gateway, route: Route): Handler<Env> {
  const rule = ruleNamed(route.access);

  async function admit(request: Request, params: Record<string, string>): Promise<Pick<Call, "caller" | "target">> {
    const caller = await identify(gateway, request.headers);
    if (!rule.admit) return { caller, target: undefined };
    if (!caller) throw mustSignIn();
    if (caller.readOnly && changesSomething(route)) throw new Refusal(403, "This API token is read-only.");
    return { caller, target: (await rule.admit({ gateway, caller, params })) as Call["target"] };
  }

  return async (context) => {
    context.set("route", fullPath(route));
    if (rule.needsAccounts && !gateway.accounts) {
      throw new Refusal(404, "This gateway runs without accounts. Start it with --accounts to have them.");
    }
    const request = context.req.raw;
    const params: Record<string, string> = context.req.param();
    let admitted = await admit(request, params);
    context.set("user", admitted.caller?.username);
    const query = route.query && checked(route.query, context.req.query());
    const body = route.body && checked(route.body, await readJson(request, gateway.settings));
    // A sender can hold its body back, so a change is judged by the rights and the revision that hold once it is here.
    if (route.body && rule.admit) admitted = await admit(request, params);
    const author = authorOf(admitted.caller, clientAddress(gateway, context.env.incoming));
    const reply = await route.handle({ gateway, ...admitted, author, params, body, query, request });
    if (reply instanceof Response) return reply;
    // Parsing drops whatever the schema does not declare, so a stray field cannot leak.
    if (typeof route.reply === "object")
      return Response.json(route.reply.parse(reply), { status: route.status ?? 200 });
    return context.body(null, 204);
  };
}
