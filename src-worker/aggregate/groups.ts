import type { ValueCount } from "../model/dataset.ts";
import { valueToText } from "../model/json.ts";
import type { Value } from "../model/value.ts";
import type { Column } from "../search/column.ts";
import type { ChunkMatches } from "../search/matches.ts";

export interface Group extends ValueCount {
  /** Undefined for the rows that lack the field. */
  text: string | undefined;
  /** Groups are numbered in the order they were met. */
  index: number;
}

function countCodes(mask: Uint8Array, codes: Uint16Array, size: number): Int32Array {
  const counts = new Int32Array(size);
  for (let row = 0, { length } = mask; row < length; row++) counts[codes[row]!]! += mask[row]!;
  return counts;
}

/** Counts the matches by a field's value. Values that read the same, such as `200` and `"200"`, are one group. */
export class Groups {
  private readonly byText = new Map<string | undefined, Group>();

  get size(): number {
    return this.byText.size;
  }

  /** Returns, for each of the column's codes, how many matches have it and the index of their group. */
  add({ mask }: ChunkMatches, { codes, size, valueAt }: Column): { countByCode: Int32Array; groupByCode: Int32Array } {
    const countByCode = countCodes(mask, codes, size);
    const groupByCode = countByCode.map((count, code) => {
      if (count === 0) return 0;
      const group = this.groupOf(valueAt(code));
      group.count += count;
      return group.index;
    });
    return { countByCode, groupByCode };
  }

  /** In the order of their indexes. */
  all(): Group[] {
    return [...this.byText.values()];
  }

  private groupOf(value: Value | undefined): Group {
    // A filter cannot tell null from missing, and a group must be what its filter selects.
    const text = value === undefined || value === null ? undefined : valueToText(value);
    let group = this.byText.get(text);
    if (!group) {
      group = { value: value ?? undefined, text, count: 0, index: this.byText.size };
      this.byText.set(text, group);
    }
    return group;
  }
}

export function compareTexts(a: string | undefined, b: string | undefined): number {
  return Number((a ?? "") > (b ?? "")) - Number((a ?? "") < (b ?? ""));
}

/** The `limit` largest, ties by text. */
export function largest(groups: readonly Group[], limit: number): Group[] {
  const compare = (a: Group, b: Group): number => b.count - a.count || compareTexts(a.text, b.text);
  let best: Group[] = [];
  let worstKept: Group | undefined;
  // A field of unique ids has a group per row, too many to sort for the sake of a few.
  for (const group of groups) {
    if (worstKept && compare(group, worstKept) > 0) continue;
    if (best.push(group) < limit * 2) continue;
    best = best.sort(compare).slice(0, limit);
    worstKept = best.at(-1);
  }
  return best.sort(compare).slice(0, limit);
}
