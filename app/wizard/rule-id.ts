/** A rule has no id in the source file, but a list needs one that survives edits and moves, or typing would lose focus. */

const ids = new WeakMap<object, number>();
let lastId = 0;

export function ruleId(rule: object): number {
  const id = ids.get(rule) ?? ++lastId;
  ids.set(rule, id);
  return id;
}

/** A changed copy with the same id. */
export function edited<Rule extends object>(rule: Rule, changes: Partial<Rule>): Rule {
  const next = { ...rule, ...changes };
  ids.set(next, ruleId(rule));
  return next;
}
