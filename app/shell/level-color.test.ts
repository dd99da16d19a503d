import { expect, it } from "vitest";
import { STANDARD_LEVELS } from "../../src-worker/model/levels.ts";
import { levelColor, levelCssColor } from "./level-color.ts";

const CUSTOM = ["audit", "metric", "SECURITY", "42", "a", "b", "c", "d", "e", "f", "g"];
/** The page and a hovered row. */
const BACKGROUNDS = { light: ["#ffffff", "#f1f3f7"], dark: ["#15171c", "#20242c"] };

const channels = (hex: string) => [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16) / 255);

function luminance(hex: string) {
  const [r, g, b] = channels(hex).map((part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4));
  return 0.2126 * r! + 0.7152 * g! + 0.0722 * b!;
}

it.each(["light", "dark"] as const)("gives every level readable text in the %s theme", (scheme) => {
  for (const level of [...STANDARD_LEVELS, ...CUSTOM]) {
    for (const background of BACKGROUNDS[scheme]) {
      const [light, dark] = levelCssColor(level, "text").match(/#\w{6}/g)!;
      const [darker, lighter] = [{ light, dark }[scheme], background].map(luminance).sort((a, b) => a - b);
      expect((lighter! + 0.05) / (darker! + 0.05), level).toBeGreaterThanOrEqual(4.5);
    }
  }
});

it.each(["light", "dark"] as const)(
  "makes FATAL darker than ERROR and UNKNOWN lighter than TRACE in the %s theme",
  (scheme) => {
    const lightness = (level: string) => luminance(levelColor(level, scheme));
    expect(lightness("FATAL")).toBeLessThan(lightness("ERROR"));
    expect(lightness("UNKNOWN")).toBeGreaterThan(lightness("TRACE"));
  },
);

it("gives a synonym its standard colour, and any other level one that no standard level has", () => {
  expect(levelColor("warning", "light")).toBe(levelColor("WARN", "light"));
  const standard = STANDARD_LEVELS.map((level) => levelColor(level, "light"));
  for (const level of CUSTOM) expect(standard).not.toContain(levelColor(level, "light"));
});

it.each([
  ["FATAL", "red", -10, 10],
  ["ERROR", "red", -10, 10],
  ["CRITICAL", "orange", 20, 35],
  ["WARN", "yellow", 42, 60],
  ["DEBUG", "green", 100, 150],
  ["INFO", "blue", 200, 230],
])("draws %s %s", (level, _name, lowest, highest) => {
  for (const scheme of ["light", "dark"] as const) {
    const [r, g, b] = channels(levelColor(level, scheme));
    const hue = (Math.atan2(Math.sqrt(3) * (g! - b!), 2 * r! - g! - b!) * 180) / Math.PI;
    expect((hue - lowest + 360) % 360).toBeLessThanOrEqual(highest - lowest);
  }
});
