import { type ReactNode, useEffect, useLayoutEffect, useRef, useState } from "react";
import { flushSync } from "react-dom";
import type { Diagnostic } from "../../src-worker/model/errors.ts";
import { useEngineStatus } from "../engine/client.ts";
import type { Editor } from "./codemirror/create-editor.ts";
import classes from "./editor.module.css";
import { type LanguageEditorProps, oneLine } from "./props.ts";
import { WORDING } from "./wording.ts";

interface Props extends LanguageEditorProps {
  /** Null while they are being worked out for new text. */
  diagnostics: Diagnostic[] | null;
  describedBy: string;
}

/** A plain input, which CodeMirror replaces once the rows are in or someone starts to type. */
export function CodeInput(props: Props): ReactNode {
  const { value, language, diagnostics, describedBy, onChange, onSubmit } = props;
  const host = useRef<HTMLDivElement>(null);
  const input = useRef<HTMLInputElement>(null);
  const latest = useRef(props);
  const [editor, setEditor] = useState<Editor>();
  const [touched, setTouched] = useState(false);
  const [composing, setComposing] = useState(false);
  const loading = useEngineStatus().phase === "loading";
  const due = (touched || !loading) && !composing;

  useLayoutEffect(() => {
    latest.current = props;
  });

  useEffect(() => {
    if (!due) return;
    let wanted = true;
    import("./codemirror/create-editor.ts").then(
      ({ createEditor }) => {
        if (!wanted || !input.current || !host.current) return;
        const created = createEditor(input.current, host.current, () => latest.current);
        flushSync(() => setEditor(created));
      },
      // The plain input goes on working.
      () => undefined,
    );
    return () => {
      wanted = false;
    };
  }, [due]);

  useEffect(() => () => editor?.destroy(), [editor]);
  useLayoutEffect(() => editor?.show(value), [editor, value]);
  useEffect(() => editor?.underline(diagnostics ?? []), [editor, diagnostics]);

  return (
    <div ref={host} className={classes.input}>
      {!editor && (
        <input
          ref={input}
          aria-label={language}
          aria-describedby={describedBy}
          placeholder={WORDING[language].placeholder}
          spellCheck={false}
          autoComplete="off"
          value={oneLine(value)}
          onChange={(event) => onChange(event.currentTarget.value)}
          onKeyDown={(event) => event.key === "Enter" && !composing && onSubmit()}
          onFocus={() => setTouched(true)}
          onCompositionStart={() => setComposing(true)}
          onCompositionEnd={() => setComposing(false)}
        />
      )}
    </div>
  );
}
