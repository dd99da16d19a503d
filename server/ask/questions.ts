import * as z from "zod";
import { UserError } from "../../src-worker/model/errors.ts";
import { timeZoneSchema } from "../../src-worker/model/source/reading.ts";
import { type ConnectedSource, parseSource } from "../../src-worker/model/source/source.ts";
import { MAX_TRACE_ID_LENGTH, TRACE_ORDERS } from "../../src-worker/model/traces.ts";

/** What scripts and agents can ask of a source, and how a question travels to the thread that answers it. */

export const DEFAULT_ROWS = 1000;
export const MAX_ROWS = 10_000;
const MAX_NEIGHBOURS = 200;

const time = (meaning: string): z.ZodOptional<z.ZodType<string>> =>
  z
    .union([z.string().max(64), z.int().transform(String)])
    .describe(`${meaning}: ISO text, epoch milliseconds, now or now-15m`)
    .optional();

const reading = {
  from: time("The first instant, by default the oldest row's"),
  to: time("The first instant that is left out"),
  scope: z
    .record(z.string(), z.union([z.array(z.string()), z.string().transform((one) => [one])]))
    .describe('Reads only a part of the source, as in {"container": ["api"]}')
    .optional(),
  timeZone: timeZoneSchema.describe("For times without a zone, and for time bins. By default UTC").optional(),
};
const filter = z.string().describe("A query without grouping, such as: severity >= error").default("");
const fields = z.string().describe("The columns, such as: time, service, msg").optional();
const limit = z.int().nonnegative().optional();
const maxLength = z.int().min(1).describe("Cuts each value after so many characters").optional();

export const REQUEST_SCHEMAS = {
  describe: z.strictObject(reading),
  ask: z.strictObject({
    ask: z.string().describe("A query, which may end in stages. An empty one matches every row").default(""),
    ...reading,
    fields,
    limit: limit.describe("Keeps the newest rows, or the first of a sorted or grouped result"),
    maxLength,
  }),
  patterns: z.strictObject({ ask: filter, ...reading, limit, maxLength }),
  context: z.strictObject({
    ask: filter,
    at: time("The row is the first match from this time on, and without it the newest match"),
    before: z.int().min(0).max(MAX_NEIGHBOURS).default(10),
    after: z.int().min(0).max(MAX_NEIGHBOURS).default(10),
    sameStream: z.boolean().describe("Only the row's own container, pod or file").default(true),
    ...reading,
    fields,
    maxLength,
  }),
  trace: z.strictObject({
    id: z.string().max(MAX_TRACE_ID_LENGTH).describe("A trace id or a request id").optional(),
    ask: filter,
    order: z.enum(TRACE_ORDERS).describe("Which traces to list, where no id is given").default("failed"),
    ...reading,
    limit,
    maxLength,
  }),
  explain: z.strictObject({
    ask: filter,
    at: time("When the incident began, by default found from the rows"),
    ...reading,
    limit: limit.describe("Keeps the likeliest suspects"),
  }),
};

export type QuestionName = keyof typeof REQUEST_SCHEMAS;
export type RequestOf<Name extends QuestionName> = z.output<(typeof REQUEST_SCHEMAS)[Name]>;
export type Asked = { [Name in QuestionName]: { name: Name; request: RequestOf<Name> } }[QuestionName];

/** `brief` is for an agent, and `stream` is every row of `ask`, in pieces. `styled` streams lines as the page shows them. */
export type Manner = "whole" | "brief" | "stream" | "styled";

export const STREAM_TYPE = "application/x-ndjson";
export const STYLED_TYPE = `${STREAM_TYPE}; rows=styled`;

/** The generated shop, which the page and the answering thread each make for themselves. */
export const DEMO_SOURCE = parseSource({
  slug: "demo",
  name: "Demo shop (generated)",
  description: "Generated logs of an imaginary web shop. Without `from`, a question is about the last hour.",
  kind: "docker",
}) as ConnectedSource;

export interface Job {
  asked: Asked;
  manner: Manner;
  /** With its secrets and its whole masking rules. */
  source: ConnectedSource;
  /** Where links lead: the gateway's URL, which ends in a slash. */
  home: string;
}

/** A fault in a query or a field list, as opposed to one in reading. */
export class QueryFault extends UserError {}

/** What the answering thread sends on a job's port. It waits for `written` after `piece`. */
export type FromWorker =
  | { type: "piece"; text: string }
  /** `isSpent` says that the thread holds too much to be kept. */
  | { type: "answer"; text: string; isSpent: boolean }
  | { type: "failed"; cause: "query" | "user" | "defect"; message: string; isSpent: boolean };

export type ToWorker = { type: "written" } | { type: "abort" };

/** All that a question may take, its rows included, and with room for the thread's own code and garbage. */
export function workingMb(rowsMb: number): number {
  return 2 * rowsMb + 128;
}

export function outOfMemory(rowsMb: number): UserError {
  return new UserError(
    `The question needed more than ${workingMb(rowsMb)} MB (set by --max-question-mb). Narrow the range, or group by fewer values`,
  );
}
