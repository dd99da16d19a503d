import type { Extension } from "@codemirror/state";
import { EditorView } from "@codemirror/view";

function underlined(style: string, color: string): Record<string, string> {
  return {
    backgroundImage: "none",
    paddingBottom: "0",
    textDecoration: `underline ${style} ${color}`,
    textDecorationSkipInk: "none",
    textUnderlineOffset: "3px",
  };
}

/** Every colour is a variable, so one theme serves light and dark. */
export const theme: Extension = EditorView.theme({
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { fontFamily: "inherit", lineHeight: "28px", scrollbarWidth: "none" },
  ".cm-content": { padding: "0", caretColor: "currentcolor" },
  ".cm-line": { padding: "0 2px 0 0" },
  ".cm-placeholder": { color: "var(--mantine-color-placeholder)" },
  ".cm-lintRange-error": underlined("wavy", "var(--ink-red)"),
  ".cm-lintRange-warning": underlined("wavy", "var(--ink-yellow)"),
  ".cm-lintRange-info": underlined("dotted", "var(--ink-gray)"),
  ".cm-diagnostic": { border: "none", fontFamily: "var(--mantine-font-family)" },
  ".cm-tooltip": {
    overflow: "hidden",
    background: "var(--mantine-color-default)",
    border: "1px solid var(--mantine-color-default-border)",
    borderRadius: "var(--mantine-radius-sm)",
    boxShadow: "var(--mantine-shadow-md)",
  },
  ".cm-tooltip.cm-tooltip-autocomplete": {
    marginTop: "8px",
    "& > ul": { maxHeight: "296px", maxWidth: "min(600px, 90vw)", padding: "4px", fontFamily: "inherit" },
    "& > ul > li": { display: "flex", gap: "24px", padding: "0 8px", lineHeight: "24px", borderRadius: "4px" },
    "& > ul > li:hover": { background: "var(--app-hover)" },
    "& > ul > li[aria-selected]": { color: "inherit", background: "var(--mantine-primary-color-light-hover)" },
  },
  // The previous list stays up while the next is fetched, which on a table can take long enough to mislead.
  ".cm-tooltip-autocomplete-disabled": { visibility: "hidden", transition: "visibility 0s 0.25s" },
  ".cm-completionLabel": { overflow: "hidden", textOverflow: "ellipsis" },
  ".cm-completionMatchedText": { fontWeight: "700", textDecoration: "none" },
  ".cm-completionDetail": {
    flex: "none",
    marginLeft: "auto",
    fontFamily: "var(--mantine-font-family)",
    fontStyle: "normal",
    fontVariantNumeric: "tabular-nums",
    color: "var(--ink-gray)",
  },
  ".cm-snippetFieldPosition": { display: "none" },
});
