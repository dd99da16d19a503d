import * as z from "zod";
import { parseJson, stringifyJson } from "../../model/json.ts";
import { isMap, setKey, type ValueMap } from "../../model/value.ts";
import { fail } from "../failure.ts";
import { defineParser, zipKeys } from "./parser.ts";
import { regex } from "./settings.ts";

export const jsonParser = defineParser(
  "Parses a JSON object",
  { parse_ints: z.boolean().optional().describe("No effect: numbers always keep their digits") },
  () => (text) => {
    const value = parseJson(text);
    return isMap(value) ? value : fail("the text is not a JSON object");
  },
);

export const jsonArrayParser = defineParser(
  "Parses a JSON array, into a list or a map",
  { header: z.string().optional().describe("Names for the items, with commas between") },
  ({ header }) => {
    const keys = header ? header.split(",").map((key) => key.trim()) : undefined;
    return (text) => {
      const list = parseJson(text);
      if (!Array.isArray(list)) fail("the text is not a JSON array");
      const items = list.map((item) => (isMap(item) || Array.isArray(item) ? stringifyJson(item) : item));
      return keys ? zipKeys(keys, items) : items;
    };
  },
);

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
