import * as z from "zod";
import type { Clock } from "../../model/time.ts";
import type { LogRecord } from "../record.ts";
import { condition, oneOrMore } from "./settings.ts";

/** Where an operator puts a record when it is done with it. */
export interface Outlet {
  /** To the operator's outputs, or to the operators named. */
  send(record: LogRecord, targets?: readonly string[]): void;
  drop(record: LogRecord): void;
}

/** One operator at work on one stream. */
export interface Step {
  /** Throws a `Failure` only before it has sent, dropped or held the record. */
  process(record: LogRecord): void;
  /** Sends what it holds, because the stream is idle or has ended. */
  flush?(ended: boolean): void;
}

export interface Operator {
  start(outlet: Outlet): Step;
  /** The sets of operators that it chooses among. An operator with routes does not lead to the next one. */
  routes?: readonly (readonly string[])[];
  /** How long a followed stream must be quiet before this is asked to send what it holds. */
  holdMs?: number;
}

const commonSettings = {
  type: z.string(),
  id: z.string().min(1).optional().describe("A name that other operators can send to"),
  output: oneOrMore(z.string()).optional().describe("The ids to send to, in place of the next operator"),
  if: condition.optional().describe("Entries for which this is false pass untouched"),
  on_error: z
    .enum(["send", "drop", "send_quiet", "drop_quiet"])
    .default("send")
    .describe("What becomes of an entry that fails"),
};

export const COMMON_KEYS = Object.keys(commonSettings);
export type CommonSettings = z.output<z.ZodObject<typeof commonSettings>>;

/** An entry of the operator table. */
export interface OperatorType {
  summary: string;
  schema: z.ZodType<CommonSettings>;
  /** Takes what `schema` gave. Throws a `UserError` for settings that contradict each other. */
  build(settings: CommonSettings, clock: Clock): Operator;
}

export type SettingsOf<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;

export function defineOperator<Shape extends z.ZodRawShape>(
  summary: string,
  shape: Shape,
  build: (settings: SettingsOf<Shape>, clock: Clock) => Operator,
): OperatorType {
  const schema: z.ZodType = z.strictObject({ ...shape, ...commonSettings });
  return { summary, schema, build } as unknown as OperatorType;
}

export type Edit = (record: LogRecord) => void;

/** An operator that changes each record and sends it on. */
export function defineEdit<Shape extends z.ZodRawShape>(
  summary: string,
  shape: Shape,
  build: (settings: SettingsOf<Shape>, clock: Clock) => Edit,
): OperatorType {
  return defineOperator(summary, shape, (settings, clock) => {
    const edit = build(settings, clock);
    return {
      start: (outlet) => ({
        process(record: LogRecord): void {
          edit(record);
          outlet.send(record);
        },
      }),
    };
  });
}
