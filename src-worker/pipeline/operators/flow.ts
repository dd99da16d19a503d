import * as z from "zod";
import { setKey } from "../../model/value.ts";
import type { LogRecord } from "../record.ts";
import { defineEdit, defineOperator } from "./operator.ts";
import { condition, oneOrMore, template } from "./settings.ts";

export const noop = defineEdit("Does nothing; a place for branches to meet", {}, () => () => {});

export const stdout = defineOperator("Ends a branch: its entries become rows", {}, () => ({
  routes: [],
  start: (outlet) => ({ process: outlet.send }),
}));

export const dropOutput = defineOperator("Ends a branch: its entries are dropped", {}, () => ({
  routes: [],
  start: (outlet) => ({ process: outlet.drop }),
}));

export const filter = defineOperator(
  "Drops the entries that match",
  {
    expr: condition.describe('Such as body.level == "debug"'),
    drop_ratio: z.number().min(0).max(1).default(1).describe("The share of matches to drop"),
  },
  ({ expr, drop_ratio }) => ({
    start(outlet) {
      // Counting in place of chance: everyone who opens the source sees the same rows.
      let matches = 0;
      return {
        process(record: LogRecord): void {
          if (expr(record) && Math.floor(matches++ * drop_ratio) < Math.floor(matches * drop_ratio))
            outlet.drop(record);
          else outlet.send(record);
        },
      };
    },
  }),
);

const ids = oneOrMore(z.string());
const route = z.strictObject({ expr: condition, output: ids, attributes: z.record(z.string(), template).default({}) });

export const router = defineOperator(
  "Sends each entry down the first route that matches",
  {
    routes: z.array(route).min(1).describe("A list of { expr, output, attributes }"),
    default: ids.optional().describe("Where the other entries go; without it they are dropped"),
  },
  ({ routes, default: fallback }) => ({
    routes: [...routes.map(({ output }) => output), fallback ?? []],
    start: (outlet) => ({
      process(record: LogRecord): void {
        const taken = routes.find(({ expr }) => expr(record));
        for (const [key, value] of Object.entries(taken?.attributes ?? {}))
          setKey(record.attributes, key, value(record));
        const targets = taken?.output ?? fallback;
        if (targets) outlet.send(record, targets);
        else outlet.drop(record);
      },
    }),
  }),
);
