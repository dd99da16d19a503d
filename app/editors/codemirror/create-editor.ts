import {
  acceptCompletion,
  autocompletion,
  closeCompletion,
  moveCompletionSelection,
  selectedCompletion,
} from "@codemirror/autocomplete";
import { history, historyKeymap, standardKeymap } from "@codemirror/commands";
import { setDiagnostics } from "@codemirror/lint";
import { Annotation, type Extension } from "@codemirror/state";
import { type Command, Decoration, EditorView, keymap, placeholder } from "@codemirror/view";
import { rolesIn } from "../../../src-worker/language/assist/colors.ts";
import type { Diagnostic } from "../../../src-worker/model/errors.ts";
import classes from "../editor.module.css";
import { type LanguageEditorProps, oneLine, subjectOf } from "../props.ts";
import { WORDING } from "../wording.ts";
import { complete, LEADS_ON } from "./completion.ts";
import { theme } from "./theme.ts";

export interface Editor {
  show(text: string): void;
  underline(diagnostics: Diagnostic[]): void;
  destroy(): void;
}

/** Marks a change that came from the page, which therefore need not hear of it. */
const fromPage = Annotation.define<true>();

/** No suggestion is selected until an arrow key or Tab asks for one, so Enter runs what was typed. */
const acceptFirst: Command = (view) =>
  (selectedCompletion(view.state) !== null || moveCompletionSelection(true)(view)) && acceptCompletion(view);

/** Hands the keyboard back to the page's own shortcuts. */
const leave: Command = (view) => {
  view.contentDOM.blur();
  return true;
};

function extensions(current: () => LanguageEditorProps, attributes: Record<string, string>): Extension {
  const submit: Command = (view) => {
    closeCompletion(view);
    current().onSubmit();
    return true;
  };
  return [
    theme,
    history(),
    placeholder(WORDING[current().language].placeholder),
    EditorView.contentAttributes.of({ ...attributes, "aria-multiline": "false", tabindex: "0" }),
    EditorView.clipboardInputFilter.of(oneLine),
    EditorView.decorations.compute(["doc"], ({ doc }) =>
      Decoration.set(
        rolesIn(subjectOf(current(), doc.toString())).map(({ from, to, role }) =>
          Decoration.mark({ class: classes[role] }).range(from, to),
        ),
      ),
    ),
    autocompletion({
      override: [(context) => complete(context, current())],
      activateOnCompletion: ({ type }) => type === LEADS_ON,
      selectOnOpen: false,
      interactionDelay: 0,
      icons: false,
    }),
    keymap.of([
      { key: "Tab", run: acceptFirst },
      { key: "Enter", run: submit, shift: submit },
      { key: "Mod-Enter", run: submit },
      { key: "Escape", run: leave },
      ...historyKeymap,
      ...standardKeymap,
    ]),
    EditorView.updateListener.of(({ docChanged, transactions, state }) => {
      if (docChanged && !transactions.some((one) => one.annotation(fromPage))) current().onChange(state.doc.toString());
    }),
  ];
}

/**
 * Takes over from a plain input: its text, selection, focus and label. `current` gives the newest props, since the
 * editor outlives each render.
 */
export function createEditor(input: HTMLInputElement, parent: HTMLElement, current: () => LanguageEditorProps): Editor {
  const attributes = Object.fromEntries(
    ["aria-label", "aria-describedby"].map((name) => [name, input.getAttribute(name) ?? ""]),
  );
  const view = new EditorView({
    parent,
    doc: input.value,
    selection: { anchor: input.selectionStart ?? 0, head: input.selectionEnd ?? 0 },
    extensions: extensions(current, attributes),
  });
  if (document.activeElement === input) view.focus();
  return {
    show(text) {
      if (oneLine(text) === view.state.doc.toString()) return;
      const changes = { from: 0, to: view.state.doc.length, insert: oneLine(text) };
      view.dispatch({ changes, selection: { anchor: text.length }, annotations: fromPage.of(true) });
    },
    underline(diagnostics) {
      const within = diagnostics.filter(({ to }) => to <= view.state.doc.length);
      view.dispatch(
        setDiagnostics(
          view.state,
          within.map(({ from, to, level, message }) => ({ from, to, severity: level, message })),
        ),
      );
    },
    destroy: () => view.destroy(),
  };
}
