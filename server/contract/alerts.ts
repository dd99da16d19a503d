import * as z from "zod";
import { type AlertRule, COMPARISONS, WAIT_SECONDS, WINDOW_SECONDS } from "../../src-worker/model/alerts.ts";
import { timeZoneSchema } from "../../src-worker/model/source/reading.ts";

/** Alerts, as the gateway's REST API returns them and as a webhook receives them. */

const MAX_QUERY_LENGTH = 4000;
const MAX_SCOPE_LENGTH = 4000;

const conditionSchema = z.discriminatedUnion("type", [
  z.strictObject({
    type: z.literal("threshold"),
    figure: z.string().describe("A column of a query that groups, by default its first figure").optional(),
    comparison: z.enum(COMPARISONS).default(">"),
    threshold: z.number(),
  }),
  z.strictObject({ type: z.literal("no_rows") }),
  z.strictObject({ type: z.literal("new_pattern") }),
]);

export const alertRuleSchema = z.object({
  query: z.string().max(MAX_QUERY_LENGTH).default(""),
  scope: z
    .record(z.string(), z.array(z.string()))
    .refine(
      (scope) => JSON.stringify(scope).length <= MAX_SCOPE_LENGTH,
      `is longer than ${MAX_SCOPE_LENGTH} characters`,
    )
    .default({}),
  timeZone: timeZoneSchema.describe("For times without a zone").default("UTC"),
  condition: conditionSchema,
  windowSeconds: z.int().min(WINDOW_SECONDS.min).max(WINDOW_SECONDS.max),
  waitSeconds: z
    .int()
    .min(WAIT_SECONDS.min)
    .max(WAIT_SECONDS.max)
    .describe("How long after its end a window is judged")
    .default(WAIT_SECONDS.usual),
}) satisfies z.ZodType<AlertRule>;

const groupsSchema = z.array(z.object({ label: z.string(), value: z.number().nullable() }));

export const alertSchema = alertRuleSchema.extend({
  id: z.string(),
  name: z.string(),
  source: z.string(),
  /** The ids of those that it tells. */
  destinations: z.array(z.string()),
  owner: z.string().nullable(),
  editable: z.boolean(),
  revision: z.int(),
  state: z.enum(["starting", "ok", "firing", "unreadable"]),
  /** A rule that fired and cannot be read now has not resolved. */
  isFiring: z.boolean(),
  /** When it came into that state. */
  since: z.string().nullable(),
  problem: z.string().nullable(),
  remarks: z.array(z.string()),
  /** The last window that was judged. */
  latest: z
    .object({ at: z.string(), value: z.number().nullable(), holds: z.boolean(), groups: groupsSchema })
    .nullable(),
  mutedUntil: z.string().nullable(),
  undelivered: z.int(),
  deliveryError: z.string().nullable(),
});
export type AlertRecord = z.output<typeof alertSchema>;

export const alertEventSchema = z.object({
  id: z.int(),
  at: z.string(),
  type: z.enum(["firing", "resolved", "unreadable", "readable", "delivered", "undelivered", "changed"]),
  text: z.string(),
  link: z.string().nullable(),
});
export type AlertEvent = z.output<typeof alertEventSchema>;

export const DESTINATION_KINDS = ["webhook", "slack", "alertmanager"] as const;
export type DestinationKind = (typeof DESTINATION_KINDS)[number];

/** Without its URL, which is a secret. */
export const destinationSchema = z.object({ id: z.string(), name: z.string(), kind: z.enum(DESTINATION_KINDS) });
export type DestinationRecord = z.output<typeof destinationSchema>;

export const trialSchema = z.object({ destination: z.string(), error: z.string().nullable() });
export type Trial = z.output<typeof trialSchema>;

export const NOTICE_VERSION = 1;

/** Within a version, keys are only added. The catalog holds undelivered notices in this form too. */
export const noticeSchema = z.object({
  version: z.literal(NOTICE_VERSION),
  /** The same in every attempt to deliver it. */
  id: z.string(),
  /** The same in the notice that opens something and in the one that closes it. */
  incident: z.string(),
  status: z.enum(["firing", "resolved", "unreadable", "readable", "test"]),
  rule: z.object({ id: z.string(), name: z.string(), source: z.string(), query: z.string(), condition: z.string() }),
  summary: z.string(),
  value: z.number().nullable(),
  since: z.string(),
  at: z.string(),
  groups: groupsSchema,
  lines: z.array(z.object({ time: z.string().nullable(), severity: z.string(), text: z.string() })),
  link: z.string(),
});
export type Notice = z.output<typeof noticeSchema>;
