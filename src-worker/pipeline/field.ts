import { UserError } from "../model/errors.ts";
import { getKey, isMap, setKey, type Value, type ValueMap } from "../model/value.ts";
import { fail, kindOf } from "./failure.ts";
import type { LogRecord } from "./record.ts";

type Group = "body" | "attributes" | "resource";

/** The names of the three groups, with those of older stanza releases. */
export const GROUP_NAMES: ReadonlyMap<string, Group> = new Map([
  ["body", "body"],
  ["$body", "body"],
  ["$record", "body"],
  ["$", "body"],
  ["attributes", "attributes"],
  ["$attributes", "attributes"],
  ["$labels", "attributes"],
  ["resource", "resource"],
  ["$resource", "resource"],
]);

/** A place in a record. */
export class RecordField {
  constructor(
    readonly group: Group,
    readonly keys: readonly string[],
  ) {}

  get parent(): RecordField {
    return new RecordField(this.group, this.keys.slice(0, -1));
  }

  toString(): string {
    const steps = this.keys.map((key) => (/^[A-Za-z_]\w*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`));
    return this.group + steps.join("");
  }

  get(record: LogRecord): Value | undefined {
    let value: Value | undefined = record[this.group];
    for (const key of this.keys) value = isMap(value) ? getKey(value, key) : undefined;
    return value;
  }

  require(record: LogRecord): Value {
    const value = this.get(record);
    return value === undefined ? fail(`${this} is missing`) : value;
  }

  requireText(record: LogRecord): string {
    const value = this.require(record);
    return typeof value === "string" ? value : fail(`${this} is ${kindOf(value)}, not text`);
  }

  /** Fails where `set` would, without changing anything. */
  checkFits(value: Value): void {
    if (this.keys.length === 0 && this.group !== "body" && !isMap(value)) fail(`${this} cannot be ${kindOf(value)}`);
  }

  /** A map is merged in, one level deep. Anything else overwrites. */
  set(record: LogRecord, value: Value): void {
    this.checkFits(value);
    const last = this.keys.at(-1);
    if (isMap(value)) {
      const target = this.mapAt(record, this.keys.length);
      for (const [key, member] of Object.entries(value)) setKey(target, key, member);
    } else if (last === undefined) {
      record.body = value;
    } else {
      setKey(this.mapAt(record, this.keys.length - 1), last, value);
    }
  }

  delete(record: LogRecord): void {
    const last = this.keys.at(-1);
    if (last !== undefined) {
      const parent = this.parent.get(record);
      if (isMap(parent)) delete parent[last];
    } else if (this.group === "body") {
      record.body = "";
    } else {
      record[this.group] = {};
    }
  }

  /** Whatever is not a map on the way becomes one. */
  private mapAt(record: LogRecord, depth: number): ValueMap {
    if (!isMap(record[this.group])) record[this.group] = {};
    let map = record[this.group] as ValueMap;
    for (const key of this.keys.slice(0, depth)) {
      if (!isMap(getKey(map, key))) setKey(map, key, {});
      map = getKey(map, key) as ValueMap;
    }
    return map;
  }
}

const STEP = /\.?\[(?:"((?:[^"\\]|\\.)*)"|'([^']*)')\]|(?:^|\.)([^.[\]]+)/y;

/** `body.a`, `resource["k8s.pod.name"]`, `body.["@t"]`. A bare name is a key of the body. */
export function parseRecordField(text: string): RecordField {
  const keys: string[] = [];
  STEP.lastIndex = 0;
  do {
    const step = STEP.exec(text);
    if (!step) throw new UserError(`"${text}" is not a field, such as body.message or attributes["a.b"]`);
    keys.push(step[1]?.replace(/\\(["\\])/g, "$1") ?? step[2] ?? step[3]!);
  } while (STEP.lastIndex < text.length);
  const group = text.startsWith("[") ? undefined : GROUP_NAMES.get(keys[0]!);
  return group ? new RecordField(group, keys.slice(1)) : new RecordField("body", keys);
}
