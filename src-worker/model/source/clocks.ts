import { UserError } from "../errors.ts";
import { isTimeZone, parseDurationMs, UNIT_MS } from "../time.ts";

export const MAX_CLOCK_RULES = 100;
export const MAX_FILES_PATTERN_LENGTH = 1000;
/** Enough for a device whose clock started at 1970. */
const MAX_OFFSET_MS = 100 * 366 * UNIT_MS.d;

/** A duration with an optional sign, as in `-90s` or `+1h30m`. */
export function parseOffsetMs(text: string): number | undefined {
  const ms = parseDurationMs(text.replace(/^[+-]/, ""));
  if (ms === undefined || ms > MAX_OFFSET_MS) return undefined;
  return text.startsWith("-") ? -ms : ms;
}

/** What the clock of some files was set to. */
export interface ClockRule {
  files: string;
  /** Of the times that are written without one. */
  timezone?: string;
  /** Added to every time. */
  offset?: string;
}

/**
 * Whether `pattern` names the file, or a folder or an archive that it is in. `*` is any text. This is no regex, since
 * the gateway tries the patterns that a viewer sends.
 */
export function namesFile(pattern: string, file: string): boolean {
  const path = `/${file.replaceAll("\\", "/")}/`;
  const parts = `/${pattern.replaceAll("\\", "/").replace(/^\.?\/|\/$/g, "")}/`.replaceAll("**/", "*").split("*");
  let at = 0;
  return parts.every((part) => {
    const found = path.indexOf(part, at);
    at = found + part.length;
    return found >= 0;
  });
}

/** The zone and the offset each come from the last rule that names the file and sets them. */
export function clockOfFile(rules: readonly ClockRule[] = [], file?: unknown): { timezone?: string; offsetMs: number } {
  const own = typeof file === "string" ? rules.filter(({ files }) => namesFile(files, file)) : [];
  return {
    timezone: own.findLast(({ timezone }) => timezone)?.timezone,
    offsetMs: parseOffsetMs(own.findLast(({ offset }) => offset)?.offset ?? "") ?? 0,
  };
}

function parseClockRule(text: string): ClockRule {
  const equals = text.lastIndexOf("=");
  const rule: ClockRule = { files: text.slice(0, Math.max(0, equals)).trim() };
  if (!rule.files || rule.files.length > MAX_FILES_PATTERN_LENGTH)
    throw new UserError(`Write the clock "${text.slice(0, 80)}" as FILES=ZONE, FILES=OFFSET or FILES=ZONE,OFFSET`);
  for (const setting of text.slice(equals + 1).split(",")) {
    const value = setting.trim();
    if (parseOffsetMs(value) !== undefined) rule.offset = value;
    // Some engines take +02:00 for a zone, and its writer may as well have meant an offset.
    else if (/^[a-z]/i.test(value) && isTimeZone(value)) rule.timezone = value;
    else {
      throw new UserError(
        `The clock of ${rule.files} has "${value}", which is neither a zone such as Europe/Berlin nor an offset such as -90s`,
      );
    }
  }
  return rule;
}

/** As links and the command write them: `web1/*=Asia/Tokyo,-90s;db.log=+2m`. */
export function parseClockRules(text: string): ClockRule[] {
  const written = text.split(";").filter((rule) => rule.trim());
  if (written.length > MAX_CLOCK_RULES)
    throw new UserError(`There are ${written.length} clocks, and the limit is ${MAX_CLOCK_RULES}`);
  return written.map(parseClockRule);
}

export function formatClockRules(rules: readonly ClockRule[]): string {
  return rules
    .map(
      ({ files, timezone, offset }) => `${files.replaceAll(";", "*")}=${[timezone, offset].filter(Boolean).join(",")}`,
    )
    .join(";");
}

/** The viewer's rules come after the source's, and so win. */
export function withClocks<Settings extends { clocks?: ClockRule[] }>(
  source: Settings,
  rules: readonly ClockRule[],
): Settings {
  return rules.length === 0 ? source : { ...source, clocks: [...(source.clocks ?? []), ...rules] };
}
