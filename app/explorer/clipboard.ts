import { notifications } from "@mantine/notifications";

/** A page served over plain HTTP, as on a team's own network, has no clipboard API. */
function copyBySelection(text: string): boolean {
  const fill = (event: ClipboardEvent): void => {
    event.clipboardData?.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", fill);
  const copied = document.execCommand("copy");
  document.removeEventListener("copy", fill);
  return copied;
}

/** `what` names the text in the notice that follows: "Link", "Value". */
export async function copyText(text: string, what: string): Promise<void> {
  let copied = true;
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    copied = copyBySelection(text);
  }
  if (copied) notifications.show({ message: `${what} copied`, autoClose: 1500 });
  else notifications.show({ color: "red", title: "The browser refused to copy this", message: text, autoClose: false });
}
