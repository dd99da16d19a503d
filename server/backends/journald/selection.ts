import { UserError } from "../../../src-worker/model/errors.ts";
import type { ScopeChoice } from "../../../src-worker/model/feed.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { chosenNames, fitsAny } from "../containers/choice.ts";
import { type JournalEntry, KERNEL, PRIORITIES } from "./entry.ts";
import type { Journalctl } from "./journalctl.ts";

export const UNIT_FIELDS = ["_SYSTEMD_UNIT", "UNIT", "COREDUMP_UNIT", "OBJECT_SYSTEMD_UNIT", "_SYSTEMD_SLICE"];
const UNIT_TYPE = /\.(?:service|socket|target|device|mount|automount|swap|timer|path|slice|scope)$/;
/** With more units than this, the journal's index is not asked, and every entry is looked at. */
const MOST_MATCHED_UNITS = 200;
const MOST_BOOTS = 100;
/** So much of an id names a boot, and leaves room for its dates in a picker. */
export const SHORT_BOOT_ID = 8;

/** As in `systemctl`, a name without a type is a service's. */
const withType = (name: string): string =>
  name === KERNEL || name.includes("*") || UNIT_TYPE.test(name) ? name : `${name}.service`;

export function boundaryOf({ units = [] }: Source): string[] {
  return units.map(withType);
}

function priorityOf(text: string): number {
  const priority = /^[0-7]$/.test(text) ? Number(text) : PRIORITIES.indexOf(text.toLowerCase());
  if (priority < 0) throw new UserError(`"${text}" is no priority. Choose among ${PRIORITIES.join(", ")}`);
  return priority;
}

async function bootIds(names: string[], journal: Journalctl, signal: AbortSignal): Promise<string[]> {
  if (names.length > MOST_BOOTS) throw new UserError(`Choose at most ${MOST_BOOTS} boots`);
  const boots = names.length > 0 ? await journal.boots(signal) : [];
  return names.flatMap((name) => {
    const named = boots.filter(({ id, offset }) =>
      name.length < SHORT_BOOT_ID ? name === offset : id.startsWith(name),
    );
    if (named.length === 0) throw new UserError(`The journal has no boot "${name}"`);
    return named.map(({ id }) => id);
  });
}

/** The entries that a source may read and its viewer has chosen. */
export class Selection {
  private constructor(
    /** An entry must fit each list. */
    private readonly unitLists: string[][],
    private readonly otherMatches: string[],
  ) {}

  static async of(source: Source, scope: ScopeChoice, journal: Journalctl, signal: AbortSignal): Promise<Selection> {
    const priorities = new Set(chosenNames(scope, "priority").map(priorityOf));
    const boots = await bootIds(chosenNames(scope, "boot"), journal, signal);
    return new Selection(
      [chosenNames(scope, "unit").map(withType), boundaryOf(source)].filter((list) => list.length > 0),
      [...[...priorities].map((priority) => `PRIORITY=${priority}`), ...boots.map((id) => `_BOOT_ID=${id}`)],
    );
  }

  takes(entry: JournalEntry): boolean {
    return this.unitLists.every((patterns) => entry.units.some((unit) => fitsAny(patterns, unit)));
  }

  /** For journalctl, a superset. A pattern is left to `takes` while following, since a unit that fits may start later. */
  async matches(journal: Journalctl, follow: boolean, signal: AbortSignal): Promise<string[]> {
    const [patterns = []] = this.unitLists;
    const units = new Set(patterns);
    if (patterns.some((name) => name.includes("*"))) {
      if (follow) return this.otherMatches;
      const known = await Promise.all(UNIT_FIELDS.map((field) => journal.valuesOf(field, signal)));
      for (const unit of [KERNEL, ...known.flat()]) if (fitsAny(patterns, unit)) units.add(unit);
    }
    if (units.size === 0 || units.size > MOST_MATCHED_UNITS) return this.otherMatches;
    // Matches of one field are alternatives, those of different fields must all hold, and `+` parts alternatives.
    const groups = UNIT_FIELDS.map((field) => [...units].map((unit) => `${field}=${unit.replaceAll("\0", "")}`));
    if (units.has(KERNEL)) groups.push([`_TRANSPORT=${KERNEL}`]);
    return groups.flatMap((group) => ["+", ...group, ...this.otherMatches]).slice(1);
  }
}
