import type { Icon } from "@tabler/icons-react";
import type { ReactElement } from "react";
import shared from "./shared.module.css";

interface Props {
  icon: Icon;
  label: string;
  onClick(): void;
}

/** Light enough to repeat on every line of a list. */
export function IconButton({ icon: Picture, label, onClick }: Props): ReactElement {
  return (
    <button type="button" className={shared.icon} aria-label={label} title={label} onClick={onClick}>
      <Picture size={14} />
    </button>
  );
}
