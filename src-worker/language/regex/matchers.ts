import { RE2JS } from "re2js";
import type { TextSpan } from "../../model/errors.ts";
import { onePassFinder } from "./one-pass.ts";
import type { Groups, Match, Node } from "./tree.ts";

/** Searches on RE2 before a text's other matches are found in one pass. Each may read the whole text. */
const FRESH_SEARCHES = 4;

/** What both engines do, in UTF-16 offsets. */
export interface Matcher {
  test(text: string): boolean;
  exec(text: string): Groups | null;
  /** Where a group of the first match lies. */
  locate(text: string, group: number): TextSpan | null;
  /** The first `limit` matches. As in RE2, an empty match right after another match does not count. */
  findAll(text: string, limit: number): Match[];
}

function collect(text: string, limit: number, find: (from: number) => Match | null): Match[] {
  const matches: Match[] = [];
  for (let from = 0; from <= text.length && matches.length < limit; ) {
    const match = find(from);
    if (!match) break;
    if (match.to !== matches.at(-1)?.to) matches.push(match);
    from = match.to > match.from ? match.to : match.to + ((text.codePointAt(match.to) ?? 0) > 0xffff ? 2 : 1);
  }
  return matches;
}

export function nativeMatcher(source: string, flags: string): Matcher {
  const plain = new RegExp(source, flags);
  const indexed = new RegExp(source, `${flags}d`);
  const repeated = new RegExp(source, `${flags}g`);
  return {
    test: (text) => plain.test(text),
    exec: (text) => plain.exec(text),
    locate(text, group) {
      const span = indexed.exec(text)?.indices?.[group];
      return span ? { from: span[0], to: span[1] } : null;
    },
    findAll: (text, limit) =>
      collect(text, limit, (from) => {
        repeated.lastIndex = from;
        const groups = repeated.exec(text);
        return groups && { from: groups.index, to: repeated.lastIndex, groups };
      }),
  };
}

/** `source` is `root` as RE2 spells it. */
export function linearMatcher(source: string, root: Node): Matcher {
  let onePass: ReturnType<typeof onePassFinder> | undefined;
  const compiled = RE2JS.compile(source);
  const length = compiled.groupCount() + 1;
  const groupsOf = (found: ReturnType<RE2JS["matcher"]>): Groups =>
    Array.from({ length }, (_, group) => found.group(group) ?? undefined);
  // `test` runs on a DFA, so it turns most texts away before the slower engine that tracks groups sees them.
  const search = (text: string): ReturnType<RE2JS["matcher"]> | null =>
    compiled.test(text) ? compiled.matcher(text) : null;
  return {
    test: (text) => compiled.test(text),
    exec(text) {
      const found = search(text);
      return found?.find() ? groupsOf(found) : null;
    },
    locate(text, group) {
      const found = search(text);
      if (!found?.find() || group >= length || found.start(group) < 0) return null;
      return { from: found.start(group), to: found.end(group) };
    },
    findAll(text, limit) {
      const found = search(text);
      let searches = 0;
      let findRest: ((from: number) => Match | null) | undefined;
      return collect(text, limit, (from) => {
        if (searches++ < FRESH_SEARCHES) {
          return found?.find(from) ? { from: found.start(), to: found.end(), groups: groupsOf(found) } : null;
        }
        onePass ??= onePassFinder(root);
        findRest ??= onePass(text);
        return findRest(from);
      });
    },
  };
}
