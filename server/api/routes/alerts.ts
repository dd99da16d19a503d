import * as z from "zod";
import type { AlertRule } from "../../../src-worker/model/alerts.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import { descriptorOf } from "../../../src-worker/model/kinds/kinds.ts";
import { UNIT_MS } from "../../../src-worker/model/time.ts";
import { type Caller, isAdmin } from "../../access/caller.ts";
import { alertRights } from "../../access/targets.ts";
import { isPresent } from "../../alerts/admission.ts";
import { noticeOf } from "../../alerts/notices.ts";
import { post } from "../../alerts/post.ts";
import { homeOf, openForQuestion, type Visit } from "../../ask/at-gateway.ts";
import {
  type AlertContent,
  addAlertEvent,
  createAlert,
  deleteAlert,
  findAlert,
  listAlertEvents,
  listAlerts,
  type StoredAlert,
  setAlert,
  updateAlert,
} from "../../catalog/alerts.ts";
import type { Deed } from "../../catalog/audit.ts";
import type { Store } from "../../catalog/catalog.ts";
import { listDestinations, undeliveredNotices } from "../../catalog/destinations.ts";
import {
  type AlertRecord,
  alertEventSchema,
  alertRuleSchema,
  alertSchema,
  trialSchema,
} from "../../contract/alerts.ts";
import { change, record } from "../../gateway/change.ts";
import type { Gateway } from "../../gateway/gateway.ts";
import { keyOf, slugOf } from "../../gateway/source-keys.ts";
import { notFound, Refusal } from "../../refusal.ts";
import { type Route, route } from "../route.ts";
import { label, revision } from "../schemas.ts";

/** Each reading is a thread that follows a source. An admin has the gateway's limits, and anyone else their own too. */
const LIMITS = { gateway: { rules: 1000, readings: 32 }, user: { rules: 200, readings: 8 } };
const MAX_DESTINATIONS = 10;
const MAX_MUTE_MINUTES = 366 * 24 * 60;

const inputSchema = z.strictObject({
  name: label,
  ...alertRuleSchema.shape,
  destinations: z.array(z.string()).max(MAX_DESTINATIONS).describe("Their ids").default([]),
});

const iso = (ms: number | null | undefined): string | null => (ms ? new Date(ms).toISOString() : null);

const doneBy = (what: string, { caller }: Visit): string => (caller.id ? `${what} by ${caller.username}` : what);

function deedOn(action: string, { source, name }: Pick<StoredAlert, "source" | "name">, more = ""): Deed {
  return { action, target: slugOf(source), detail: more ? `${name}: ${more}` : name };
}

/** Of those that the caller may see. */
async function recordsOf(gateway: Gateway, caller: Caller, alerts: StoredAlert[]): Promise<AlertRecord[]> {
  const waiting = await undeliveredNotices(gateway.catalog);
  const known = new Set((await listDestinations(gateway.catalog)).map(({ id }) => id));
  const pairOf = ({ source, ownerId }: StoredAlert): string => `${source} ${ownerId}`;
  const rightsByPair = new Map<string, Awaited<ReturnType<typeof alertRights>>>();
  for (const alert of alerts) {
    if (!rightsByPair.has(pairOf(alert))) rightsByPair.set(pairOf(alert), await alertRights(gateway, caller, alert));
  }
  return alerts.flatMap((alert): AlertRecord | [] => {
    const { id, state, mutedUntilMs } = alert;
    const rights = rightsByPair.get(pairOf(alert));
    if (!rights?.read) return [];
    const found = gateway.alertFindings.get(id);
    const problem = found ? found.problem : (state.problem?.message ?? null);
    const latest = rights.seesLogs ? found?.latest : undefined;
    const judged = state.isFiring ? "firing" : found?.latest ? "ok" : "starting";
    return {
      ...alert,
      ...alert.rule,
      source: slugOf(alert.source),
      destinations: alert.destinations.filter((one) => known.has(one)),
      editable: rights.edit,
      state: problem === null ? judged : "unreadable",
      isFiring: state.isFiring,
      since: iso(problem === null ? (state.changedMs ?? state.sinceMs) : state.problem?.sinceMs),
      problem: rights.seesLogs || problem === null ? problem : "You may no longer read the source",
      remarks: (rights.seesLogs && found?.remarks) || [],
      latest: latest ? { ...latest.measure, at: new Date(latest.atMs).toISOString() } : null,
      mutedUntil: iso((mutedUntilMs ?? 0) > Date.now() ? mutedUntilMs : null),
      undelivered: waiting.get(id)?.count ?? 0,
      deliveryError: waiting.get(id)?.error ?? null,
    };
  });
}

async function reread({ gateway, caller }: Visit, id: string): Promise<AlertRecord> {
  const alert = await findAlert(gateway.catalog, id);
  const [found] = await recordsOf(gateway, caller, alert ? [alert] : []);
  if (!found) throw notFound("such alert");
  return found;
}

/** Whoever saves a rule owns it, and so has to be able to read its source. Gives the check to make when it is stored. */
async function admitted(
  visit: Visit,
  key: string,
  { name, destinations, ...written }: z.output<typeof inputSchema>,
  id?: string,
): Promise<{ content: AlertContent; check(store: Store): Promise<void> }> {
  const { gateway, caller } = visit;
  if (!(await isPresent(gateway, key))) throw new Refusal(409, "The gateway was started without this rule's source.");
  const { source } = await openForQuestion(visit, slugOf(key));
  if (source.parts && caller.sources) {
    throw new Refusal(403, "A token that is limited to sources cannot make an alert on a merged one.");
  }
  const { alertPlanOf, figuresOf } = await import("../../../src-worker/language/stages/alert-plan.ts");
  const plan = alertPlanOf(written, descriptorOf(source).columns);
  const { condition } = written;
  const groups = figuresOf(plan.written.stages).length > 0;
  const rule: AlertRule = {
    ...written,
    condition: condition.type === "threshold" && groups ? { ...condition, figure: plan.figure } : condition,
  };

  async function check(store: Store): Promise<void> {
    const known = await listDestinations(store);
    const unknown = destinations.find((one) => !known.some((destination) => destination.id === one));
    if (unknown !== undefined) throw new UserError(`destinations: none has the id "${unknown}".`);
    const all = [
      ...(await listAlerts(store)).filter((other) => other.id !== id),
      { source: key, rule, ownerId: caller.id },
    ];
    const own = isAdmin(caller) ? [] : all.filter(({ ownerId }) => ownerId === caller.id);
    for (const [whose, some] of [
      ["gateway", all],
      ["user", own],
    ] as const) {
      const { rules, readings } = LIMITS[whose];
      if (some.length > rules) throw new Refusal(409, `A ${whose} has ${rules} alert rules at most.`);
      const keys = some.map((one) => JSON.stringify([one.source, one.rule.scope, one.rule.timeZone]));
      if (new Set(keys).size > readings) {
        throw new Refusal(
          409,
          `A ${whose}'s alerts follow ${readings} sources at most, and each scope or time zone counts as one more.`,
        );
      }
    }
  }

  return {
    content: { name, rule, destinations: [...new Set(destinations)], ownerId: caller.id, home: homeOf(visit) },
    check,
  };
}

export const alertRoutes: Route[] = [
  route({
    method: "GET",
    path: "alerts",
    summary: "The caller's own alert rules and those on the sources that they may read, each with its state",
    access: "signed-in",
    reply: z.array(alertSchema),
    handle: async ({ gateway, caller }) => recordsOf(gateway, caller, await listAlerts(gateway.catalog)),
  }),
  route({
    method: "POST",
    path: "sources/:slug/alerts",
    summary: "Make an alert rule, which runs with the caller's rights",
    access: "slug:use",
    body: inputSchema,
    reply: alertSchema,
    status: 201,
    async handle(call) {
      const { gateway, author, target, body } = call;
      const source = keyOf(gateway, target);
      const { content, check } = await admitted(call, source, body);
      const id = await change(
        gateway,
        author,
        deedOn("alert.create", { ...body, source }, body.query),
        async (store) => {
          await check(store);
          const made = await createAlert(store, { ...content, source });
          await addAlertEvent(store, made, { type: "changed", text: doneBy("Made", call) });
          return made;
        },
      );
      return reread(call, id);
    },
  }),
  route({
    method: "GET",
    path: "alerts/:id",
    summary: "One rule, with its state",
    access: "alert:read",
    reply: alertSchema,
    handle: (call) => reread(call, call.target.id),
  }),
  route({
    method: "PUT",
    path: "alerts/:id",
    summary: "Replace a rule, and become its owner. It starts afresh unless only its name or destinations change",
    access: "alert:edit",
    body: z.object({ ...inputSchema.shape, revision }),
    reply: alertSchema,
    async handle(call) {
      const { gateway, author, target } = call;
      const { revision: expected, ...body } = call.body;
      const { content, check } = await admitted(call, target.source, body, target.id);
      await change(gateway, author, deedOn("alert.update", { ...target, ...body }, body.query), async (store) => {
        await check(store);
        await updateAlert(store, target.id, content, expected);
        await addAlertEvent(store, target.id, { type: "changed", text: doneBy("Changed", call) });
      });
      return reread(call, target.id);
    },
  }),
  route({
    method: "DELETE",
    path: "alerts/:id",
    summary: "Delete a rule. If it fires, its destinations are told that it has resolved",
    access: "alert:edit",
    handle: ({ gateway, author, target }) =>
      change(gateway, author, deedOn("alert.delete", target), (store) => deleteAlert(store, target.id)),
  }),
  route({
    method: "GET",
    path: "alerts/:id/history",
    summary: "What happened to a rule, newest first",
    access: "alert:history",
    reply: z.array(alertEventSchema),
    handle: ({ gateway, target }) => listAlertEvents(gateway.catalog, target.id),
  }),
  route({
    method: "PUT",
    path: "alerts/:id/mute",
    summary: "Send no new notices for so many minutes. With 0, the rule is heard again",
    access: "alert:edit",
    body: z.strictObject({ minutes: z.number().min(0).max(MAX_MUTE_MINUTES) }),
    reply: alertSchema,
    async handle(call) {
      const { gateway, author, target, body } = call;
      const mutedUntilMs = body.minutes > 0 ? Date.now() + Math.ceil(body.minutes * UNIT_MS.m) : null;
      const deed = mutedUntilMs
        ? deedOn("alert.mute", target, `until ${iso(mutedUntilMs)}`)
        : deedOn("alert.unmute", target);
      await change(gateway, author, deed, async (store) => {
        await setAlert(store, target.id, { mutedUntilMs });
        await addAlertEvent(store, target.id, {
          type: "changed",
          text: doneBy(mutedUntilMs ? "Muted" : "Unmuted", call),
        });
      });
      return reread(call, target.id);
    },
  }),
  route({
    method: "POST",
    path: "alerts/:id/test",
    summary: "Send a test notice with the rule's latest figure to each of its destinations, once",
    access: "alert:edit",
    reply: z.array(trialSchema),
    async handle(call) {
      const { gateway, author, target, request } = call;
      await openForQuestion(call, slugOf(target.source));
      const own = (await listDestinations(gateway.catalog)).filter(({ id }) => target.destinations.includes(id));
      if (own.length === 0) throw new UserError("The rule has no destination to send a test to.");
      await record(gateway, author, deedOn("alert.test", target));
      const { atMs = Date.now(), measure = "The rule has no figure at present" } =
        gateway.alertFindings.get(target.id)?.latest ?? {};
      const notice = noticeOf({ ...target, home: homeOf(call) }, "test", atMs, measure);
      return Promise.all(
        own.map(async (one) => ({ destination: one.name, error: await post(one, notice, request.signal) })),
      );
    },
  }),
];
