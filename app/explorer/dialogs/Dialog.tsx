import { Modal, type ModalProps } from "@mantine/core";
import { type ReactElement, useEffect, useState } from "react";

/** An item in a menu is gone by the time the dialog closes, so the menu's own button stands in for it. */
function findOpener(): Element | null {
  const popup = document.activeElement?.closest("[role=menu], [role=dialog]");
  return popup ? document.getElementById(popup.getAttribute("aria-labelledby") ?? "") : document.activeElement;
}

/** A modal that is open for as long as it is mounted, and then gives the focus back. */
export function Dialog(props: Omit<ModalProps, "opened">): ReactElement {
  const [opener] = useState(findOpener);
  useEffect(() => () => void (opener instanceof HTMLElement && opener.focus()), [opener]);
  return <Modal opened {...props} />;
}
