import { type CSSVariablesResolver, createTheme, type MantineThemeOverride } from "@mantine/core";

const COMPACT_COMPONENTS = [
  "Autocomplete",
  "Button",
  "FileInput",
  "MultiSelect",
  "NativeSelect",
  "NumberInput",
  "PasswordInput",
  "Radio",
  "SegmentedControl",
  "Select",
  "Switch",
  "TagsInput",
  "Textarea",
  "TextInput",
];

// Components are named by text, since importing one here would put it in every page's bundle.
export const theme: MantineThemeOverride = createTheme({
  fontFamily: '"Inter Variable", system-ui, sans-serif',
  fontFamilyMonospace: '"JetBrains Mono Variable", ui-monospace, monospace',
  fontSizes: { xs: "0.75rem", sm: "0.8125rem", md: "0.875rem", lg: "1rem", xl: "1.125rem" },
  headings: {
    fontWeight: "600",
    sizes: {
      h1: { fontSize: "1.375rem" },
      h2: { fontSize: "1rem" },
      h3: { fontSize: "0.875rem" },
      h4: { fontSize: "0.8125rem" },
    },
  },
  black: "#1b1f27",
  primaryColor: "indigo",
  defaultRadius: "sm",
  radius: { sm: "0.375rem", md: "0.625rem" },
  cursorType: "pointer",
  respectReducedMotion: true,
  colors: {
    dark: [
      "#dfe2e8",
      "#bfc4ce",
      "#9fa6b3",
      "#8a919f",
      "#373c48",
      "#2a2e37",
      "#1d2027",
      "#15171c",
      "#101216",
      "#0b0c0f",
    ],
  },
  components: {
    ...Object.fromEntries(COMPACT_COMPONENTS.map((name) => [name, { defaultProps: { size: "xs" } }])),
    ActionIcon: { defaultProps: { variant: "subtle", color: "gray" } },
    Badge: { defaultProps: { variant: "light", radius: "sm", tt: "none", fw: 500 } },
    Checkbox: { defaultProps: { size: "xs", radius: 4 } },
    Drawer: { defaultProps: { closeButtonProps: { "aria-label": "Close" } } },
    // The placeholder is a focusable element that a menu may not contain.
    Menu: { defaultProps: { shadow: "md", withInitialFocusPlaceholder: false } },
    Modal: { defaultProps: { radius: "md", closeButtonProps: { "aria-label": "Close" } } },
    Notification: { defaultProps: { withBorder: true, closeButtonProps: { "aria-label": "Dismiss" } } },
    Popover: { defaultProps: { shadow: "md" } },
    Tooltip: { defaultProps: { openDelay: 400, fz: "xs", events: { hover: true, focus: true, touch: false } } },
  },
});

/** Mantine's stock shades miss WCAG AA. Each of these reaches 4.5:1 against white and against its own lightest tints. */
const INKS = {
  gray: "#495057",
  red: "#b92323",
  pink: "#a61e4d",
  grape: "#862e9c",
  violet: "#5f3dc4",
  indigo: "#3f51cf",
  blue: "#1864ab",
  cyan: "#0a6a7c",
  teal: "#066b4c",
  green: "#1d6d30",
  lime: "#436b09",
  yellow: "#805900",
  orange: "#a93908",
};

function perColor(variables: (name: string, ink: string) => Record<string, string>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(INKS).flatMap(([name, ink]) =>
      Object.entries({
        filled: ink,
        "filled-hover": `color-mix(in srgb, ${ink} 88%, black)`,
        ...variables(name, ink),
      }).map(([suffix, value]) => [`--mantine-color-${name}-${suffix}`, value]),
    ),
  );
}

export const accessibleColors: CSSVariablesResolver = () => ({
  variables: {},
  light: {
    ...perColor((name, ink) => ({
      outline: ink,
      light: `var(--mantine-color-${name}-${name === "gray" ? 1 : 0})`,
      "light-hover": `var(--mantine-color-${name}-${name === "gray" ? 2 : 1})`,
      "light-color": ink,
    })),
    "--mantine-color-anchor": INKS.indigo,
    "--mantine-color-dimmed": "#5c6573",
    "--mantine-color-error": INKS.red,
    "--mantine-color-placeholder": "#6c7482",
  },
  dark: {
    ...perColor((name) => ({
      light: `color-mix(in srgb, var(--mantine-color-${name}-6) 16%, transparent)`,
      "light-hover": `color-mix(in srgb, var(--mantine-color-${name}-6) 24%, transparent)`,
      "light-color": `var(--mantine-color-${name}-3)`,
      text: `var(--mantine-color-${name}-3)`,
    })),
    "--mantine-color-anchor": "var(--mantine-color-indigo-3)",
    "--mantine-color-error": "var(--mantine-color-red-4)",
  },
});
