import { descriptorOf, SOURCE_KINDS } from "../../src-worker/model/kinds/kinds.ts";
import { hashOf } from "../shell/level-color.ts";

const ORIGIN_FIELDS = new Set([
  ...["service", "parsed.service", "host", "container"],
  ...SOURCE_KINDS.map((kind) => descriptorOf({ kind }).originColumn),
]);

/** No red, which belongs to errors. Neighbours differ, since a name whose colour is taken gets the next. */
const ORIGIN_COLORS = [
  ...["#5b7cf0", "#22a9ab", "#e8973a", "#9a74e8", "#7fb13f", "#e062ad", "#45a6dd"],
  ...["#ad855c", "#3fae6e", "#bd55d6", "#c9ab1f", "#6f8fa8", "#b5739d"],
];

/** Whether a field says where a row came from. */
export function isOrigin(field: string): boolean {
  return ORIGIN_FIELDS.has(field);
}

/** The first origins that this tab showed, one for each colour. */
const claimed = new Map<string, string>();

/** The first colour that is not `taken`, from the one that the name itself picks. */
function freeColor(name: string, taken: ReadonlyMap<string, string>): string | undefined {
  const own = hashOf(name) % ORIGIN_COLORS.length;
  const used = new Set(taken.values());
  return [...ORIGIN_COLORS.slice(own), ...ORIGIN_COLORS].find((color) => !used.has(color));
}

/**
 * An origin keeps its colour for as long as the tab is open. It follows from the name, and so is the same elsewhere too,
 * except where two names pick one colour while others are still free: telling them apart matters more.
 */
export function originColor(name: string): string {
  const free = claimed.size < ORIGIN_COLORS.length && !claimed.has(name) ? freeColor(name, claimed) : undefined;
  if (free) claimed.set(name, free);
  return claimed.get(name) ?? ORIGIN_COLORS[hashOf(name) % ORIGIN_COLORS.length] ?? "";
}

/** Colours for a chart, where no two may be the same. Each origin has its own unless an earlier name has that too. */
export function distinctOriginColors(names: string[]): Map<string, string> {
  const sorted = names.toSorted();
  const owners = sorted.filter((name) => sorted.find((other) => originColor(other) === originColor(name)) === name);
  const colors = new Map(owners.map((name) => [name, originColor(name)]));
  for (const name of sorted) if (!colors.has(name)) colors.set(name, freeColor(name, colors) ?? originColor(name));
  return colors;
}
