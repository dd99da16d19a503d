import { UserError } from "../../model/errors.ts";

export type TimeUnit =
  | "year"
  | "shortYear"
  | "month"
  | "monthName"
  | "day"
  | "dayOfYear"
  | "weekday"
  | "hour"
  | "hour12"
  | "meridiem"
  | "minute"
  | "second"
  | "fraction"
  | "zoneName"
  | "offset";

/** Padding and digit counts are left out, since reading is lenient about both. */
export type LayoutPart = { unit: TimeUnit } | { literal: string };

/** Go writes a layout as its reference moment, Mon Jan 2 15:04:05 MST 2006. Longer spellings come first. */
const GO_SPELLINGS: readonly (readonly [TimeUnit, RegExp])[] = [
  ["monthName", /^Jan(?:uary|(?![a-z]))/],
  ["weekday", /^Mon(?:day|(?![a-z]))/],
  ["zoneName", /^MST/],
  ["offset", /^[-Z]07(?::00:00|0000|:00|00)?/],
  ["fraction", /^[.,](?:0+|9+)(?!\d)/],
  ["year", /^2006/],
  ["dayOfYear", /^(?:002|__2)/],
  ["hour", /^15/],
  ["shortYear", /^06/],
  ["month", /^[0_]?1/],
  ["day", /^(?!_2006)[0_]?2/],
  ["hour12", /^0?3/],
  ["minute", /^0?4/],
  ["second", /^0?5/],
  ["meridiem", /^(?:PM|pm)/],
];

export function gotimeParts(layout: string): LayoutPart[] {
  const parts: LayoutPart[] = [];
  for (let rest = layout; rest !== ""; ) {
    const [unit, spelling] = GO_SPELLINGS.find(([, candidate]) => candidate.test(rest)) ?? [];
    parts.push(unit ? { unit } : { literal: rest[0]! });
    rest = spelling ? rest.replace(spelling, "") : rest.slice(1);
  }
  return parts;
}

/** The directives that mean each Go layout. These are stanza's meanings: %s is a fraction, and %j an offset. */
const GO_BY_DIRECTIVES: Readonly<Record<string, string>> = {
  Y: "2006",
  y: "06",
  moq: "01",
  bhB: "Jan",
  deg: "02",
  aA: "Mon",
  H: "15",
  Il: "03",
  pP: "PM",
  M: "04",
  S: "05",
  Lfs: ".999",
  Z: "MST",
  zwijk: "-0700",
  Dx: "01/02/2006",
  F: "2006-01-02",
  TX: "15:04:05",
  R: "15:04",
  r: "03:04:05 pm",
  c: "Mon Jan 02 15:04:05 2006",
  n: "\n",
  t: "\t",
  "%": "%",
};

export function strptimeParts(layout: string): LayoutPart[] {
  return [...layout.matchAll(/[.,:]%[Lfs]|%.?|./gs)].flatMap(([token]): LayoutPart[] => {
    if (/\d/.test(token)) throw new UserError(`a strptime layout has no digits; is "${layout}" a gotime layout?`);
    if (!token.includes("%")) return [{ literal: token }];
    if (/^%[Lfs]/.test(token)) throw new UserError(`${token} is a fraction of a second, and must follow "." or ","`);
    const directive = token.length > 1 ? token.at(-1)! : undefined;
    const [, go] = Object.entries(GO_BY_DIRECTIVES).find(([letters]) => directive && letters.includes(directive)) ?? [];
    if (go === undefined) throw new UserError(`${token} is not a strptime directive`);
    return gotimeParts(go);
  });
}
