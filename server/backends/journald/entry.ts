import { levelOfSyslogSeverity } from "../../../src-worker/model/levels.ts";
import type { ValueMap } from "../../../src-worker/model/value.ts";
import type { LogRecord } from "../../../src-worker/read/wrappers/records.ts";

/** By their numbers, under the names that `journalctl --priority` takes. */
export const PRIORITIES = ["emerg", "alert", "crit", "err", "warning", "notice", "info", "debug"];

/** What stands for the unit of the kernel's own messages. */
export const KERNEL = "kernel";

/** Of a field other than the message, which may hold a whole core dump. */
const LONGEST_VALUE = 65_536;

/** What the journal, syslog and systemd add to an entry. The rest is the program's own, and shows beside its message. */
const ROUTINE_FIELD =
  /^(?:_|SYSLOG_|CODE_|JOB_|CONTAINER_)|^(?:PRIORITY|TID|MESSAGE_ID|(?:USER_)?(?:UNIT|INVOCATION_ID))$/;

/** As `--output=json` gives it: text, the bytes of what is not plain text, or a list of a repeated field's values. */
type Field = string | number[] | (string | number[])[] | null;

function textsOf(field: Field | undefined): string[] {
  if (field === undefined || field === null) return [];
  if (typeof field === "string") return [field];
  return typeof field[0] === "number"
    ? [Buffer.from(field as number[]).toString()]
    : (field as (string | number[])[]).flatMap(textsOf);
}

const shortened = (text: string): string =>
  text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE).toWellFormed()}… (cut)` : text;

export class JournalEntry {
  readonly cursor: string;
  readonly micros: number;

  private constructor(private readonly fields: Record<string, Field>) {
    this.cursor = this.get("__CURSOR") ?? "";
    this.micros = Number(this.get("__REALTIME_TIMESTAMP"));
  }

  /** Undefined for a line that was cut. */
  static parse(line: string): JournalEntry | undefined {
    try {
      return new JournalEntry(JSON.parse(line));
    } catch {
      return undefined;
    }
  }

  /**
   * The units that it is about or from, the likeliest first, as `journalctl --unit` sees them. Any program can write
   * a field without a leading `_`, so those count only from systemd or root.
   */
  get units(): string[] {
    const isRoot = this.get("_UID") === "0";
    return [
      this.get("_PID") === "1" && this.get("UNIT"),
      isRoot && this.get("COREDUMP_UNIT"),
      isRoot && this.get("OBJECT_SYSTEMD_UNIT"),
      this.get("_SYSTEMD_UNIT"),
      this.get("_TRANSPORT") === KERNEL && KERNEL,
      this.get("_SYSTEMD_SLICE"),
    ].filter((unit) => typeof unit === "string");
  }

  toRecord(): LogRecord {
    const priority = /^[0-7]$/.test(this.get("PRIORITY") ?? "") ? Number(this.get("PRIORITY")) : undefined;
    const columns: ValueMap = {
      unit: this.units[0] ?? "",
      identifier: this.get("SYSLOG_IDENTIFIER") ?? this.get("_COMM") ?? "",
      host: this.get("_HOSTNAME") ?? "",
      boot: this.get("_BOOT_ID") ?? "",
    };
    if (priority !== undefined) columns.priority = priority;
    const [attributes, resource]: [ValueMap, ValueMap] = [{}, {}];
    // journalctl prints the fields in another order each time.
    for (const name of Object.keys(this.fields).sort()) {
      if (name === "MESSAGE" || (name.startsWith("__") && name !== "__CURSOR")) continue;
      const values = textsOf(this.fields[name]).map(shortened);
      (ROUTINE_FIELD.test(name) ? resource : attributes)[name] = values.length > 1 ? values : (values[0] ?? "");
    }
    const hasMessage = "MESSAGE" in this.fields;
    return {
      time: BigInt(this.micros) * 1000n,
      text: hasMessage ? textsOf(this.fields.MESSAGE).join("\n").replace(/\n$/, "") : JSON.stringify(attributes),
      columns,
      attributes,
      resource,
      priorityLevel: priority === undefined ? undefined : levelOfSyslogSeverity(priority),
    };
  }

  private get(name: string): string | undefined {
    return textsOf(this.fields[name])[0];
  }
}
