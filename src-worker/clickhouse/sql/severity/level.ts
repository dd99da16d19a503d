import { compilePattern, toRe2 } from "../../../language/regex/pattern.ts";
import { UserError } from "../../../model/errors.ts";
import { LEVEL_WORDS } from "../../../model/levels.ts";
import type { ExtractRule, RemapRule } from "../../../model/source/severity-rules.ts";
import type { Column } from "../../schema/columns.ts";
import type { Layout } from "../../schema/layout.ts";
import type { SqlBuilder } from "../builder.ts";
import { cases, constant, type Sql, when } from "../syntax.ts";
import { fromRawJson, rawMember } from "../values/json.ts";
import { is, isKnown, type SqlValue } from "../values/value.ts";
import { autoLevel } from "./auto.ts";
import { firstNonEmpty, openTelemetryLevel, synonymOf } from "./words.ts";

/** What the rules read of a table's row. */
interface RuledRow {
  sql: SqlBuilder;
  layout: Layout;
  text: Sql;
  column(column: Column): SqlValue;
}

/** Empty where the rule yields nothing. */
function extract(sql: SqlBuilder, text: Sql, rule: ExtractRule): Sql {
  if (rule.type === "auto") return autoLevel(sql, text);
  if (rule.type === "json") {
    const value = fromRawJson(
      sql,
      rule.path.reduce((json, key) => rawMember(sql, json, key), text),
    );
    return when(is(value, "text", "number", "boolean"), value.text, "''");
  }
  const { pattern, group = 0, case_insensitive: ignoreCase } = rule;
  const regex = toRe2(pattern, { ignoreCase });
  if (group > compilePattern(pattern).groupCount) {
    throw new UserError(`An extraction rule asks for group ${group}, which the pattern "${pattern}" does not have`);
  }
  return `regexpExtract(${text}, ${sql.bind(`(${regex})`)}, ${group + 1})`;
}

/** The value that the remap rules see; empty where there is none. */
export function extractedLevel(row: RuledRow): Sql {
  const { sql, layout } = row;
  const textOf = (name: string): Sql => {
    const value = row.column(layout.columns.find((column) => column.name === name)!);
    return when(isKnown(value), value.text, "''");
  };
  if (layout.severity) return textOf(layout.severity.name);
  const byRules = layout.source.severity_rules.extract.map((rule) => extract(sql, row.text, rule));
  if (!layout.openTelemetry) return firstNonEmpty(sql, byRules);
  const [number, text] = [textOf("SeverityNumber"), textOf("SeverityText")];
  return firstNonEmpty(sql, [openTelemetryLevel(number), synonymOf(text), text, ...byRules]);
}

export function remapped(sql: SqlBuilder, extracted: Sql, rules: readonly RemapRule[]): Sql {
  return sql.using(extracted, (value) => {
    const branches = rules.map(({ pattern, value: level, case_insensitive: ignoreCase }) => {
      const regex = sql.bind(toRe2(pattern, { ignoreCase, whole: true }));
      return [`match(${value}, ${regex})`, sql.bind(level)] as const;
    });
    return cases([[`empty(${value})`, "'UNKNOWN'"], ...branches], value);
  });
}

export function levelOf(row: RuledRow): Sql {
  return remapped(row.sql, extractedLevel(row), row.layout.source.severity_rules.remap);
}

/** Mirrors `isErrorLevel`. */
export function isError(level: Sql): Sql {
  const words = [...LEVEL_WORDS.FATAL, ...LEVEL_WORDS.CRITICAL, ...LEVEL_WORDS.ERROR];
  return `lower(${level}) IN (${words.map(constant).join(", ")})`;
}
