import * as z from "zod";
import { setKey, type ValueMap } from "../../model/value.ts";
import { fail } from "../failure.ts";
import { defineParser } from "./parser.ts";
import { regex } from "./settings.ts";

export const regexParser = defineParser(
  "Makes a field of each named group of a regex",
  {
    regex: regex
      .refine(({ groupNames }) => Object.keys(groupNames).length > 0, "needs a named group, such as (?P<level>\\w+)")
      .describe("Such as ^(?P<level>\\w+) (?P<message>.*)$"),
    cache: z.strictObject({ size: z.int() }).optional().describe("No effect"),
  },
  ({ regex }) => {
    const names = Object.entries(regex.groupNames);
    return (text) => {
      const groups = regex.exec(text) ?? fail("the regex does not match");
      const fields: ValueMap = {};
      for (const [name, index] of names) setKey(fields, name, groups[index] ?? "");
      return fields;
    };
  },
);
