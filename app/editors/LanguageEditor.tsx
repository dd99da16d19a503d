import classes from "./editor.module.css";
import "./inks.css";
import { Button } from "@mantine/core";
import { type KeyboardEvent, type ReactNode, useEffect, useId, useRef, useState } from "react";
import { review } from "../../src-worker/language/assist/notes.ts";
import { applyFix } from "../../src-worker/language/faults.ts";
import { useInfo } from "../catalog/hooks.ts";
import { CodeInput } from "./CodeInput.tsx";
import { HistoryMenu } from "./HistoryMenu.tsx";
import { addToHistory, historyKey } from "./history.ts";
import { type EditorProps, type LanguageEditorProps, subjectOf } from "./props.ts";
import { SyntaxHelp } from "./SyntaxHelp.tsx";
import { useDiagnostics } from "./use-diagnostics.ts";
import { WORDING } from "./wording.ts";

/** The box for either language: the text, what there is to say about it, its history and its help. */
export function LanguageEditor(props: LanguageEditorProps): ReactNode {
  const { value, language, source, onChange, onSubmit } = props;
  const { Icon } = WORDING[language];
  const frame = useRef<HTMLDivElement>(null);
  const noticeId = useId();
  const { diagnostics, isCurrent } = useDiagnostics(props);
  const [notice] = diagnostics;
  const storageKey = historyKey(language, source.slug, useInfo()?.user?.id);

  // Results follow typing, so text counts as used when the box is left, as well as on Enter.
  const remember = (): void => {
    if (review(subjectOf(props))[0]?.level !== "error") addToHistory(storageKey, value);
  };

  // A submit waits for the next render, by when the page has taken in the text that came just before it.
  const [submitting, setSubmitting] = useState(false);
  useEffect(() => {
    if (!submitting) return;
    setSubmitting(false);
    remember();
    onSubmit();
    frame.current?.querySelector<HTMLElement>("input, [role=textbox]")?.focus();
  });

  const run = (text: string): void => {
    onChange(text);
    setSubmitting(true);
  };
  const fix = (): void => {
    if (notice?.fix && isCurrent) run(applyFix(value, notice.fix));
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === "." && (event.ctrlKey || event.metaKey)) fix();
  };

  return (
    <div className={classes.editor} data-level={notice?.level}>
      {/* biome-ignore lint/a11y/noStaticElementInteractions: these events bubble from the text box inside */}
      <div ref={frame} className={classes.frame} onKeyDown={onKeyDown} onBlur={remember}>
        <Icon size={14} className={classes.icon} aria-hidden />
        <CodeInput
          {...props}
          onSubmit={() => setSubmitting(true)}
          diagnostics={isCurrent ? diagnostics : null}
          describedBy={noticeId}
        />
        <HistoryMenu language={language} storageKey={storageKey} onChoose={run} />
        <SyntaxHelp language={language} onChoose={run} />
      </div>
      <div id={noticeId} className={classes.notice} aria-live="polite">
        {notice && (
          <span>
            {notice.message}
            {diagnostics.length > 1 && ` (and ${diagnostics.length - 1} more)`}
          </span>
        )}
        {notice?.fix && (
          <Button variant="light" size="compact-xs" onClick={fix}>
            {notice.fix.label}
          </Button>
        )}
      </div>
    </div>
  );
}

export function FieldsEditor(props: EditorProps): ReactNode {
  return <LanguageEditor {...props} language="Fields" />;
}

export function QueryEditor(props: EditorProps): ReactNode {
  return <LanguageEditor {...props} language="Query" />;
}
