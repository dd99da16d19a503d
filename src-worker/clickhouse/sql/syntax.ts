/** An expression. It holds no text from a user or a log: that is always a bound parameter. */
export type Sql = string;

export const TRUE: Sql = "1";
export const FALSE: Sql = "0";

export function quoteName(name: string): Sql {
  return `\`${name.replace(/[\\`]/g, "\\$&")}\``;
}

/** For this module's own constants only. */
export function constant(text: string): Sql {
  return `'${text.replace(/[\\']/g, "\\$&")}'`;
}

function join(operator: string, terms: readonly Sql[], neutral: Sql, decisive: Sql): Sql {
  const kept = [...new Set(terms)].filter((term) => term !== neutral);
  if (kept.includes(decisive)) return decisive;
  return kept.length > 1 ? `(${kept.join(` ${operator} `)})` : (kept[0] ?? neutral);
}

export function and(...terms: Sql[]): Sql {
  return join("AND", terms, TRUE, FALSE);
}

export function or(...terms: Sql[]): Sql {
  return join("OR", terms, FALSE, TRUE);
}

export function not(term: Sql): Sql {
  if (term === TRUE) return FALSE;
  return term === FALSE ? TRUE : `not(${term})`;
}

/** The value of the first case whose condition holds. Cases that can never be reached are left out. */
export function cases(branches: readonly (readonly [condition: Sql, value: Sql])[], otherwise: Sql): Sql {
  const possible = branches.filter(([condition]) => condition !== FALSE);
  const certain = possible.findIndex(([condition]) => condition === TRUE);
  const last = certain < 0 ? otherwise : possible[certain]![1];
  const open = certain < 0 ? possible : possible.slice(0, certain);
  while (open.at(-1)?.[1] === last) open.pop();
  if (open.length === 0) return last;
  return `${open.length === 1 ? "if" : "multiIf"}(${open.flat().join(", ")}, ${last})`;
}

export function when(condition: Sql, then: Sql, otherwise: Sql): Sql {
  return cases([[condition, then]], otherwise);
}
