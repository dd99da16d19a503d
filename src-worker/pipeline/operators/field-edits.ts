import * as z from "zod";
import { getKey, isMap, type ValueMap } from "../../model/value.ts";
import { fail, kindOf } from "../failure.ts";
import { RecordField } from "../field.ts";
import { cloneValue } from "../record.ts";
import { defineEdit } from "./operator.ts";
import { zipKeys } from "./parser.ts";
import { field, template } from "./settings.ts";

export const add = defineEdit(
  "Sets a field to a constant or an expression",
  { field, value: template.describe("A constant, or EXPR(…)") },
  ({ field, value }) =>
    (record) =>
      field.set(record, value(record)),
);

export const copy = defineEdit(
  "Copies a field",
  { from: field, to: field },
  ({ from, to }) =>
    (record) =>
      to.set(record, cloneValue(from.require(record))),
);

export const move = defineEdit("Moves or renames a field", { from: field, to: field }, ({ from, to }) => (record) => {
  const value = from.require(record);
  to.checkFits(value);
  from.delete(record);
  to.set(record, value);
});

export const remove = defineEdit("Removes a field", { field }, ({ field }) => (record) => {
  field.require(record);
  field.delete(record);
});

export const retain = defineEdit(
  "Keeps only the listed fields, in the groups that they belong to",
  { fields: z.array(field).min(1) },
  ({ fields }) => {
    const groups = fields.map(({ group }) => new RecordField(group, []));
    return (record) => {
      const values = fields.map((kept) => kept.get(record));
      for (const group of groups) group.delete(record);
      for (const [index, value] of values.entries()) if (value !== undefined) fields[index]!.set(record, value);
    };
  },
);

export const flatten = defineEdit(
  "Lifts the members of a map one level",
  { field: field.refine(({ keys }) => keys.length > 0, "name a map inside body, attributes or resource") },
  ({ field }) =>
    (record) => {
      const members = field.require(record);
      if (!isMap(members)) fail(`${field} is ${kindOf(members)}, not a map`);
      const parent = field.parent.get(record) as ValueMap;
      const clash = Object.keys(members).find((key) => key !== field.keys.at(-1) && getKey(parent, key) !== undefined);
      if (clash !== undefined) fail(`${field.parent} already has "${clash}"`);
      field.delete(record);
      field.parent.set(record, members);
    },
);

export const assignKeys = defineEdit(
  "Turns a list into a map",
  { field, keys: z.array(z.string()).min(1) },
  ({ field, keys }) =>
    (record) => {
      const values = field.require(record);
      if (!Array.isArray(values)) fail(`${field} is ${kindOf(values)}, not a list`);
      field.set(record, zipKeys(keys, values));
    },
);
