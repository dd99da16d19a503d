import { type StandardLevel, standardSynonym } from "../../src-worker/model/levels.ts";

export type ColorScheme = "light" | "dark";
type Swatch = Record<ColorScheme, { fill: string; text: string }>;

const swatch = (lightFill: string, lightText: string, darkFill: string, darkText: string): Swatch => ({
  light: { fill: lightFill, text: lightText },
  dark: { fill: darkFill, text: darkText },
});

const STANDARD: Record<StandardLevel, Swatch> = {
  FATAL: swatch("#8f1212", "#8f1212", "#b81f1f", "#ff7b7b"),
  CRITICAL: swatch("#f2790f", "#a84300", "#f5862b", "#ffa75e"),
  ERROR: swatch("#e53e3e", "#bf2020", "#f25555", "#ff8f8f"),
  WARN: swatch("#f0bb1f", "#7d5c00", "#e6bb35", "#eecb5c"),
  INFO: swatch("#4d94eb", "#1a62b8", "#4186d9", "#7db7fa"),
  DEBUG: swatch("#45b36b", "#1b6e38", "#3da362", "#6fd194"),
  TRACE: swatch("#868e9b", "#555d69", "#717987", "#a3aab6"),
  UNKNOWN: swatch("#c6cbd4", "#626a77", "#a9b0bc", "#c0c5cf"),
};

/** Hues that no standard level has. */
const CUSTOM: readonly [Swatch, ...Swatch[]] = [
  swatch("#9468e8", "#6a3ac4", "#9a74e8", "#bfa3fa"),
  swatch("#19aeb0", "#096b6d", "#22a9ab", "#5ed6d8"),
  swatch("#e062ad", "#a82672", "#d664a8", "#f59bd0"),
  swatch("#a67c52", "#7a5229", "#ad855c", "#d6b28c"),
  swatch("#5f63d6", "#4246b8", "#7276e0", "#a9acf7"),
  swatch("#94a628", "#5a660c", "#93a531", "#c0d162"),
  swatch("#bd55d6", "#8c28a6", "#b95fcf", "#dfa0f0"),
];

/** For choosing a colour by name. */
export function hashOf(name: string): number {
  let hash = 0;
  for (let index = 0; index < name.length; index++) hash = (Math.imul(hash, 31) + name.charCodeAt(index)) >>> 0;
  return hash;
}

function swatchOf(level: string): Swatch {
  const standard = standardSynonym(level);
  if (standard) return STANDARD[standard];
  return CUSTOM[hashOf(level) % CUSTOM.length] ?? CUSTOM[0];
}

/** For bars and chart series. */
export function levelColor(level: string, scheme: ColorScheme): string {
  return swatchOf(level)[scheme].fill;
}

/** A CSS colour that follows the theme by itself. `text` is the same hue, with the contrast that text needs. */
export function levelCssColor(level: string, use: "fill" | "text" = "fill"): string {
  const { light, dark } = swatchOf(level);
  return `light-dark(${light[use]}, ${dark[use]})`;
}
