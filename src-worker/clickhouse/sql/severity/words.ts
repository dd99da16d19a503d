import { LEVEL_WORDS, levelOfSeverityNumber } from "../../../model/levels.ts";
import type { SqlBuilder } from "../builder.ts";
import { cases, constant, type Sql } from "../syntax.ts";

const LEVEL_BY_WORD = Object.fromEntries(
  Object.entries(LEVEL_WORDS).flatMap(([level, words]) => words.map((word) => [word, level])),
);

/** The levels that the numbers up to `last` stand for, by their text. */
export function numberTable(last: number, levelOf: (number: number) => string | undefined): Record<string, string> {
  const entries = Array.from({ length: last + 1 }, (_, number) => [number, levelOf(number)]);
  return Object.fromEntries(entries.filter(([, level]) => level !== undefined));
}

/** Empty for a text that the table lacks. */
export function lookUp(text: Sql, table: Readonly<Record<string, string>>): Sql {
  const list = (items: string[]): Sql => `[${items.map(constant).join(",")}]`;
  return `transform(${text}, ${list(Object.keys(table))}, ${list(Object.values(table))}, '')`;
}

/** The standard level that a word means. */
export function synonymOf(word: Sql): Sql {
  return lookUp(`lower(${word})`, LEVEL_BY_WORD);
}

export function openTelemetryLevel(numberText: Sql): Sql {
  return lookUp(numberText, numberTable(24, levelOfSeverityNumber));
}

/** Later texts are computed only for the rows that need them. */
export function firstNonEmpty(sql: SqlBuilder, texts: readonly Sql[]): Sql {
  const shared = texts.map((text) => sql.share(text));
  const branches = shared.slice(0, -1).map((text) => [`notEmpty(${text})`, text] as const);
  return sql.share(cases(branches, shared.at(-1) ?? "''"));
}
