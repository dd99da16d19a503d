import { PLACE_COLUMNS } from "../model/kinds/kinds.ts";
import type { Row, RowRef } from "../model/row.ts";
import { everyRow } from "./answers/fields.ts";
import type { Session } from "./session.ts";

/** A row that is printed, and why. */
export interface Neighbour {
  row: Row;
  isMatch: boolean;
  /** Rows were left out ahead of it, where `grep` prints `--`. */
  followsGap: boolean;
}

/** What is known of one file, container or pod. */
interface Place {
  /** Its newest rows that were not printed. It is trimmed only now and then. */
  passed: Row[];
  /** Whether nothing but `passed` lies between its last printed row and its next row. */
  isJoined: boolean;
  owed: number;
}

/** A table is asked for the neighbours of this many matches at once. */
const LOOKUPS_AT_ONCE = 8;
/** Looking a row up costs about as much as walking past this many. */
const LOOKUP_COST = 100;

/** Adds to each match the rows around it in its own file, container or pod. It carries on from one call to the next. */
export class Surroundings {
  private readonly places = new Map<string, Place>();
  private hasPrinted = false;

  constructor(
    private readonly before: number,
    private readonly after: number,
  ) {}

  /** `matches` are oldest first. Give their `count` if no other call will follow. */
  around(
    session: Session,
    matches: AsyncIterable<Row[]>,
    count: number | undefined,
    signal: AbortSignal,
  ): AsyncIterable<Neighbour[]> {
    const { holdsRows, store, rows } = session.status();
    const areFew = count !== undefined && count * (this.before + this.after + 1) * LOOKUP_COST < rows;
    return holdsRows && !store && !areFew ? this.walk(session, matches, signal) : this.lookUp(session, matches, signal);
  }

  /** Goes through all rows beside the matches, which come in the same order. */
  private async *walk(session: Session, found: AsyncIterable<Row[]>, signal: AbortSignal): AsyncIterable<Neighbour[]> {
    const batches = found[Symbol.asyncIterator]();
    const nextRefs = async (): Promise<RowRef[]> => {
      const { value = [] } = (await batches.next()) as IteratorResult<Row[], undefined>;
      return value.map(({ ref }) => ref).reverse();
    };
    let awaited = await nextRefs();
    for await (const rows of session.select(everyRow()).scan("oldest", 0, signal)) {
      const printed: Neighbour[] = [];
      for (const row of rows) {
        const isMatch = row.ref === awaited.at(-1);
        if (isMatch && awaited.pop() !== undefined && awaited.length === 0) awaited = await nextRefs();
        this.pass(row, isMatch, printed);
      }
      if (printed.length > 0) yield printed;
    }
  }

  private pass(row: Row, isMatch: boolean, printed: Neighbour[]): void {
    const key = PLACE_COLUMNS.map((name) => row.columns[name]).join("\n");
    const place = this.places.get(key) ?? { passed: [], isJoined: false, owed: 0 };
    this.places.set(key, place);
    if (isMatch) {
      this.trim(place);
      const followsGap = this.hasPrinted && !place.isJoined;
      for (const [at, one] of [...place.passed.splice(0), row].entries()) {
        printed.push({ row: one, isMatch: one === row, followsGap: followsGap && at === 0 });
      }
      [place.owed, place.isJoined, this.hasPrinted] = [this.after, true, true];
    } else if (place.owed > 0) {
      place.owed--;
      printed.push({ row, isMatch, followsGap: false });
    } else if (place.passed.push(row) > 2 * this.before) this.trim(place);
  }

  private trim(place: Place): void {
    if (place.passed.splice(0, place.passed.length - this.before).length > 0) place.isJoined = false;
  }

  /** One more row is fetched ahead of each match than is printed, which tells whether its block joins an earlier one. */
  private async *lookUp(
    session: Session,
    found: AsyncIterable<Row[]>,
    signal: AbortSignal,
  ): AsyncIterable<Neighbour[]> {
    const seen = new Set<RowRef>();
    for await (const matches of found) {
      const matched = new Set(matches.map(({ ref }) => ref));
      for (let from = 0; from < matches.length; from += LOOKUPS_AT_ONCE) {
        const some = matches.slice(from, from + LOOKUPS_AT_ONCE);
        const wanted = { before: this.before + 1, after: this.after, sameStream: true };
        const blocks = await Promise.all(some.map(({ ref }) => session.dataset.context({ ref, ...wanted }, signal)));
        yield some.flatMap((match, index) => {
          const block = blocks[index]!.length > 0 ? blocks[index]! : [match];
          const start = Math.max(0, block.findIndex(({ ref }) => ref === match.ref) - this.before);
          const isApart = seen.size > 0 && !block.some(({ ref }) => seen.has(ref));
          const fresh = block.slice(start).filter(({ ref }) => !seen.has(ref));
          for (const { ref } of fresh) seen.add(ref);
          return fresh.map((row, at) => ({ row, isMatch: matched.has(row.ref), followsGap: isApart && at === 0 }));
        });
      }
    }
  }
}
