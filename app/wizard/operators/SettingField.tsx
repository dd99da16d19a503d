import { Checkbox, NativeSelect, Textarea } from "@mantine/core";
import { type ReactElement, useState } from "react";
import { messageOf } from "../../../src-worker/model/errors.ts";
import type { SettingForm } from "../../../src-worker/pipeline/api.ts";
import classes from "./Operators.module.css";
import { settingFromText, settingToText } from "./setting-text.ts";

/** Settings whose text tends to be long, and so gets the card's whole width. */
const WIDE_KEY = /regex$|expr|^if$|_entry$|^header$|^layout$/;

interface Props {
  form: SettingForm;
  value: unknown;
  problem: string | undefined;
  onChange(value: unknown): void;
}

function TypedField({ form, value, problem, onChange }: Props): ReactElement {
  const [text, setText] = useState(() => settingToText(value, form.input));
  const [syntaxProblem, setSyntaxProblem] = useState<string>();
  const type = (next: string): void => {
    setText(next);
    try {
      onChange(settingFromText(next, form.input));
      setSyntaxProblem(undefined);
    } catch (error) {
      setSyntaxProblem(messageOf(error));
    }
  };
  return (
    <Textarea
      className={`mono ${form.input === "yaml" || WIDE_KEY.test(form.key) ? classes.wide : ""}`}
      label={form.key}
      description={form.description}
      inputWrapperOrder={["label", "input", "error", "description"]}
      placeholder={form.fallback || (form.required ? "required" : "")}
      aria-required={form.required}
      autosize
      maxRows={8}
      spellCheck={false}
      value={text}
      error={syntaxProblem ?? (text === "" ? undefined : problem)}
      onChange={({ target }) => type(form.input === "yaml" ? target.value : target.value.replaceAll("\n", ""))}
    />
  );
}

/** One setting of an operator. A value that is emptied, or set to its default, is left out of the source. */
export function SettingField(props: Props): ReactElement {
  const { form, value, problem, onChange } = props;
  const shared = { label: form.key, description: form.description, error: value === undefined ? undefined : problem };
  const shown = String(value ?? form.fallback);
  if (form.input === "switch") {
    const fallback = form.fallback === "true";
    return (
      <Checkbox
        {...shared}
        checked={shown === "true"}
        onChange={({ target }) => onChange(target.checked === fallback ? undefined : target.checked)}
      />
    );
  }
  if (form.input !== "choice") return <TypedField {...props} />;
  return (
    <NativeSelect
      {...shared}
      inputWrapperOrder={["label", "input", "error", "description"]}
      data={[...new Set([form.fallback, ...form.choices, shown])]}
      value={shown}
      onChange={({ target }) => onChange(target.value === form.fallback ? undefined : target.value)}
    />
  );
}
