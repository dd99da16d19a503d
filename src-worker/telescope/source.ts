import * as z from "zod";
import { printPath } from "../language/print.ts";
import { messageOf, UserError } from "../model/errors.ts";
import { describeIssues } from "../model/issues.ts";
import { type ColumnSettings, parseSource, type Source } from "../model/source/source.ts";
import { parseOrderBy } from "../model/source/table-order.ts";
import { parseSettingsText, settingFault } from "../model/source/table-settings.ts";
import { fromTelescopeRules, telescopeRulesSchema } from "./rules.ts";
import { namesFromFilter } from "./scope.ts";
import type { Dialect } from "./upgrade.ts";

type Warn = (message: string) => void;

const text = z
  .string()
  .nullish()
  .transform((written) => written?.trim() || undefined);
/** A SQLite row holds a boolean as a number. */
const flag = z.union([z.boolean(), z.number().transform(Boolean)]).nullish();
const list = z
  .union([z.array(z.coerce.string()), z.string().transform((written) => written.split(","))])
  .nullish()
  .transform((items) => (items ?? []).map((item) => item.trim()).filter(Boolean));

const columnSchema = z.object({ display_name: text, suggest: flag, autocomplete: flag, group_by: flag, values: list });

const telescopeSourceSchema = z.object({
  kind: z.string(),
  slug: text,
  name: text,
  description: text,
  data: z
    .object({
      database: text,
      table: text,
      settings: text,
      namespace: text,
      namespace_label_selector: text,
      namespace_field_selector: text,
    })
    .nullish(),
  time_column: text,
  date_column: text,
  severity_column: text,
  order_by_expression: text,
  columns: z.record(z.string(), columnSchema).nullish(),
  default_chosen_columns: list,
  severity_rules: telescopeRulesSchema.nullish(),
  support_raw_query: flag,
  execute_query_on_open: flag,
});

/** Keys that name its connection, follow from its kind, or describe the reply rather than the source. */
const BOOKKEEPING = /^(?:id|conn(?:ection)?(?:_id)?|context_columns|query_mode|permissions|(?:crea|upda)ted_at)$/;

type TelescopeSource = z.output<typeof telescopeSourceSchema>;

function dialectOf(document: Record<string, unknown>): Dialect {
  if ("fields" in document) return "telescope-1";
  return "transformers" in document ? "telescope-3" : "telescope-2";
}

/** The first generation said "field" for "column". */
function withColumnKeys(document: Record<string, unknown>): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(document).map(([key, value]) => [key.replace(/field(s?)$/, "column$1"), value]),
  );
}

function withoutBlanks<T extends object>(settings: T): T | undefined {
  const entries = Object.entries(settings).filter(([, value]) => value !== undefined);
  return entries.length > 0 ? (Object.fromEntries(entries) as T) : undefined;
}

function columnSettings({ display_name, values, ...flags }: z.output<typeof columnSchema>): ColumnSettings | undefined {
  const off = Object.entries(flags).filter(([, isOn]) => isOn === false);
  return withoutBlanks({ display_name, ...Object.fromEntries(off), values: values.length > 0 ? values : undefined });
}

function orderOf(
  { order_by_expression: order, columns, time_column, date_column }: TelescopeSource,
  warn: Warn,
): string | undefined {
  try {
    parseOrderBy(order ?? "", Object.keys(columns ?? {}), [time_column ?? "", date_column ?? ""]);
    return order;
  } catch (error) {
    warn(`${messageOf(error)}. It is left out`);
    return undefined;
  }
}

function tableKeys(old: TelescopeSource, warn: Warn): Partial<Source> {
  const settings = Object.entries(parseSettingsText(old.data?.settings ?? "")).filter(([name, value]) => {
    const fault = settingFault(name, value);
    if (fault) warn(`${fault}. It is left out`);
    return !fault;
  });
  warn("its users see every column of the table, also any that Telescope did not list");
  return {
    database: old.data?.database,
    table: old.data?.table,
    time_column: old.time_column,
    date_column: old.date_column ?? "",
    severity_column: old.severity_column,
    order_by: orderOf(old, warn),
    settings: withoutBlanks(Object.fromEntries(settings)),
    raw_sql: old.support_raw_query || undefined,
  };
}

function kubernetesScope({ data }: TelescopeSource, contextFilter: string | undefined, warn: Warn): Source["scope"] {
  return withoutBlanks({
    contexts: namesFromFilter("contexts", contextFilter, warn),
    namespaces: namesFromFilter("namespaces", data?.namespace, warn),
    namespace_label_selector: data?.namespace_label_selector,
    namespace_field_selector: data?.namespace_field_selector,
  });
}

/** Whatever else the source sets, such as a key of a later release. */
function warnOfTheRest(document: Record<string, unknown>, old: TelescopeSource, warn: Warn): void {
  if (old.execute_query_on_open === false) {
    warn("execute_query_on_open is left out: the explorer always reads the default range when it opens");
  }
  const isSet = (value: unknown): boolean =>
    !/^(?:null|false|0|""|"?\[\]"?|"?\{\}"?)$/.test(JSON.stringify(value ?? null));
  for (const [key, value] of Object.entries(document)) {
    if (isSet(value) && !(key in telescopeSourceSchema.shape) && !BOOKKEEPING.test(key)) warn(`${key} is left out`);
  }
}

/** Telescope's kinds, which have the same names here, each with the keys that only it has. */
const KEYS_BY_KIND = new Map<string, (old: TelescopeSource, warn: Warn, contextFilter?: string) => Partial<Source>>([
  ["clickhouse", tableKeys],
  ["docker", () => ({})],
  ["kubernetes", (old, warn, contextFilter) => ({ scope: kubernetesScope(old, contextFilter, warn) })],
]);

/**
 * One source as Telescope's API or database has it, without its connection. `contextFilter` is that connection's, and
 * `warn` hears of whatever cannot be brought over.
 */
export function fromTelescopeSource(document: Record<string, unknown>, warn: Warn, contextFilter?: string): Source {
  const renamed = withColumnKeys(document);
  const { data: old, error } = telescopeSourceSchema.safeParse(renamed);
  if (error) throw new UserError(`Not a Telescope source: ${describeIssues(error)}`);
  const { kind, slug, name, description } = old;
  const ownKeys = KEYS_BY_KIND.get(kind);
  if (!ownKeys) throw new UserError(`Logloupe does not read ${kind} sources`);
  warnOfTheRest(renamed, old, warn);
  const isTable = ownKeys === tableKeys;
  const ownName = (column: string): string => (!isTable && column === "message" ? "body" : column);
  const columns = Object.entries(old.columns ?? {}).map(([column, settings]) => [
    ownName(column),
    columnSettings(settings),
  ]);
  // The time has a column of its own, in Telescope and here.
  const fields = old.default_chosen_columns.filter((column) => column !== old.time_column);
  return parseSource(
    withoutBlanks({
      slug,
      name,
      description,
      kind,
      ...ownKeys(old, warn, contextFilter),
      // Telescope showed each line as a row, and its links count on that.
      multiline: isTable ? undefined : "off",
      severity_rules: fromTelescopeRules(old.severity_rules ?? {}, warn),
      columns: withoutBlanks(Object.fromEntries(columns)),
      defaults: withoutBlanks({
        fields: fields.map((column) => printPath([ownName(column)])).join(", ") || undefined,
        from: "now-5m",
      }),
      dialect: dialectOf(document),
    }),
  );
}
