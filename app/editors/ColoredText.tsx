import type { ReactNode } from "react";
import { rolesIn } from "../../src-worker/language/assist/colors.ts";
import classes from "./editor.module.css";
import type { Language } from "./props.ts";

/** A query or a field list outside an editor, in the editor's colours. */
export function ColoredText({ text, language }: { text: string; language: Language }): ReactNode {
  const roles = rolesIn({ text, language, columns: [] });
  return (
    <span className={classes.code}>
      {roles.flatMap(({ from, to, role }, index) => [
        text.slice(roles[index - 1]?.to ?? 0, from),
        <span key={from} className={classes[role]}>
          {text.slice(from, to)}
        </span>,
      ])}
      {text.slice(roles.at(-1)?.to ?? 0)}
    </span>
  );
}
