import { descriptorOf, SOURCE_KINDS } from "../../src-worker/model/kinds/kinds.ts";
import { hashOf } from "../shell/level-color.ts";

const ORIGIN_FIELDS = new Set([
  ...["service", "parsed.service", "host", "container"],
  ...SOURCE_KINDS.map((kind) => descriptorOf({ kind }).originColumn),
]);

/** No red, which belongs to errors. Neighbours differ, since a chart moves a colour that is taken on to the next. */
const ORIGIN_COLORS = [
  ...["#5b7cf0", "#22a9ab", "#e8973a", "#9a74e8", "#7fb13f", "#e062ad", "#45a6dd"],
  ...["#ad855c", "#3fae6e", "#bd55d6", "#c9ab1f", "#6f8fa8", "#b5739d"],
];

/** Whether a field says where a row came from. */
export function isOrigin(field: string): boolean {
  return ORIGIN_FIELDS.has(field);
}

/** It follows from the name alone, so an origin has one colour on every screen and on every day. */
export function originColor(name: string, skipping = 0): string {
  return ORIGIN_COLORS[(hashOf(name) + skipping) % ORIGIN_COLORS.length] ?? "";
}

/** Colours for a chart, where no two may be the same. Each origin has its own unless an earlier name took that. */
export function distinctOriginColors(names: string[]): Map<string, string> {
  const colors = new Map<string, string>();
  const isFree = (color: string): boolean => ![...colors.values()].includes(color);
  const sorted = names.toSorted();
  for (const name of sorted) if (isFree(originColor(name))) colors.set(name, originColor(name));
  for (const name of sorted.filter((each) => !colors.has(each))) {
    colors.set(name, ORIGIN_COLORS.map((_, step) => originColor(name, step)).find(isFree) ?? originColor(name));
  }
  return colors;
}
