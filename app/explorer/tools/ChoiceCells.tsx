import { IconEyeOff } from "@tabler/icons-react";
import type { ReactElement, ReactNode } from "react";
import { IconButton } from "../IconButton.tsx";
import shared from "../shared.module.css";
import { excluding, filterBy, SHOW_LOGS } from "../state/actions.ts";
import { useExplorerStore } from "../state/context.ts";
import classes from "./Tools.module.css";

/** A template with its variable parts set back, so that the constant words carry the eye. */
export function Template({ text }: { text: string }): ReactElement {
  return <>{text.split(/(<\*>)/).map((part, index) => (index % 2 ? <var key={index}>{part}</var> : part))}</>;
}

/** The last two cells of a table row that stands for some log rows: one shows those rows, the other hides them. */
export function ChoiceCells({
  term,
  label,
  children,
}: {
  term: string;
  label: string;
  children: ReactNode;
}): ReactElement {
  const store = useExplorerStore();
  return (
    <>
      <td className={classes.choice}>
        <button
          type="button"
          className={`${shared.plain} ${shared.mono}`}
          title="Show these rows"
          onClick={() => filterBy(store, term, SHOW_LOGS)}
        >
          {children}
        </button>
      </td>
      <td className={classes.hide}>
        <IconButton icon={IconEyeOff} label={`Hide ${label}`} onClick={() => filterBy(store, excluding(term))} />
      </td>
    </>
  );
}
