import type { Aggregate, Definition, Expr, RowStage, Stage } from "../../model/plan.ts";
import type { Field } from "../../model/syntax.ts";
import { MODIFIERS } from "../modifiers/table.ts";
import { printFieldRef } from "../print.ts";
import { madeRoot } from "../resolve.ts";
import { nameOf, PERCENT, scopeOf } from "./plan.ts";

/** What the columns of a plan's result are. */

/** A field that reads a made name, and keeps how the column was told to look. */
function madeField(name: string, written: Field | undefined): Field {
  const modifiers = written?.modifiers.filter((call) => !MODIFIERS[call.name]!.apply) ?? [];
  const ref = { path: [name], modifiers, span: { from: 0, to: 0 } };
  const text = printFieldRef(ref);
  return { ...ref, text, alias: text === name ? undefined : name };
}

/** The columns of rows after these stages: those that `fields` keeps, or else `chosen` and then what was made. */
export function shownFields(stages: readonly RowStage[], chosen: readonly Field[]): Field[] {
  const { names, closedBy } = scopeOf(stages);
  const kept = stages.findLast((stage) => stage.type === "fields")?.fields ?? [];
  const made = names.map((name) =>
    madeField(
      name,
      kept.find((field) => nameOf(field) === name),
    ),
  );
  if (closedBy) return made;
  const isChosen = ({ path: [name] }: Field): boolean =>
    chosen.some((field) => field.path.join(".") === name || nameOf(field) === name);
  return [...chosen, ...made.filter((field) => !isChosen(field))];
}

export type Unit = "ms" | "bytes" | "percent";

/** Where a column of a grouped result comes from. */
export interface Lineage {
  name: string;
  role: "key" | "figure";
  unit: Unit | null;
  /** The width of a key's bins. */
  step: number | null;
  /** A group that has no rows would have 0 here, rather than nothing. */
  isTotal: boolean;
  /** The aggregate of the first grouping, if the column is that unchanged. */
  aggregate?: Aggregate;
}

const UNIT_BY_NAME: readonly [RegExp, Unit][] = [
  [/(?:^|[_.\- ])(?:ms|millis)$|[a-z](?:Ms|Millis)$/, "ms"],
  [/(?:^|[_.\- ])bytes(?:$|[_.\- ](?:sent|received|in|out)$)|[a-z]Bytes$/, "bytes"],
  [/(?:^|[_.\- ])(?:percent|pct)$/, "percent"],
];
const COUNTS: ReadonlySet<Aggregate["fn"]> = new Set(["rows", "count", "count_if", "dc"]);

function unitOfName(name: string): Unit | null {
  return UNIT_BY_NAME.find(([pattern]) => pattern.test(name))?.[1] ?? null;
}

/** `seen` gives the unit that a field's values are written with, such as `1.5s`, and says which are times. */
export function lineageOf(stages: readonly Stage[], seen: (expr: Expr) => Unit | "time" | null): Lineage[] {
  let columns = new Map<string, Lineage>();
  let times = new Set<string>();
  let isGrouped = false;
  const sourceOf = (expr: Expr): Lineage | undefined => {
    if (expr.type !== "field" || expr.field.modifiers.some(({ name }) => MODIFIERS[name]!.apply)) return undefined;
    return columns.get(madeRoot(expr.field.path, (name) => columns.has(name))?.name ?? "");
  };
  const unitOf = (expr: Expr): Unit | "time" | null => {
    if (expr.type === "field") {
      const source = sourceOf(expr);
      if (source && times.has(source.name)) return "time";
      return source?.unit ?? (isGrouped ? null : (seen(expr) ?? unitOfName(expr.field.path.join("."))));
    }
    if (expr.type === "literal" || expr.type === "replace" || expr.type === "capture") return null;
    const [left, right] = expr.args.map(unitOf);
    if (expr.type !== "arithmetic") return expr.type === "call" && expr.name === "concat" ? null : left!;
    if (expr.operator === "-" && left === "time" && right === "time") return "ms";
    // A product or a quotient is usually a change of unit.
    return expr.operator === "+" || expr.operator === "-" ? (left ?? right!) : null;
  };
  for (const stage of stages) {
    const madeTimes = new Set<string>();
    const described = (name: string, expr: Expr | undefined, rest: Omit<Lineage, "name" | "unit">): Lineage => {
      const unit = expr && unitOf(expr);
      if (unit === "time") madeTimes.add(name);
      return { ...rest, name, unit: unit === "time" ? null : (unit ?? (expr ? unitOfName(name) : null)) };
    };
    const defined = ({ name, expr }: Definition): Lineage =>
      described(
        name,
        expr,
        sourceOf(expr) ?? { role: "figure", step: expr.type === "bin" ? expr.step : null, isTotal: false },
      );
    let made: Lineage[] = [];
    if (stage.type === "group") {
      const { keys, aggregates } = stage.aggregation;
      made = [
        ...keys.map((key): Lineage => ({ ...defined(key), role: "key", isTotal: false, aggregate: undefined })),
        ...aggregates.map((one) =>
          described(one.name, "of" in one && !COUNTS.has(one.fn) ? one.of : undefined, {
            role: "figure",
            step: null,
            isTotal: COUNTS.has(one.fn) || one.fn === "sum",
            aggregate: isGrouped ? undefined : one,
          }),
        ),
      ];
      if (stage.verb === "top")
        made.push({ name: PERCENT, role: "figure", unit: "percent", step: null, isTotal: true });
      isGrouped = true;
    } else if ("definitions" in stage) made = stage.definitions.map(defined);
    const closes = stage.type === "group" || stage.type === "fields";
    columns = new Map([...(closes ? [] : columns), ...made.map((one): [string, Lineage] => [one.name, one])]);
    times = new Set([
      ...(closes ? [] : [...times].filter((name) => !made.some((one) => one.name === name))),
      ...madeTimes,
    ]);
  }
  return [...columns.values()];
}
