import type { StandardLevel } from "../../../model/levels.ts";

/** Where a line states its level. One object is filled in again for each line. */
export class Finding {
  level: StandardLevel = "UNKNOWN";
  /** The bytes that state it. */
  start = 0;
  end = 0;
  /** `implied`: the format leaves out its default level. */
  place: "json" | "pair" | "header" | "priority" | "status" | "implied" = "header";
  /** The field's key, when the place is `json` or `pair`. */
  keyStart = 0;
  keyEnd = 0;

  set(level: StandardLevel, place: Finding["place"], start: number, end: number): true {
    this.level = level;
    this.place = place;
    this.start = start;
    this.end = end;
    return true;
  }
}
