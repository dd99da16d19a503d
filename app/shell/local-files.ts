/** The browser reads the blob after the click returns, so its URL must outlive the call. */
const URL_LIFETIME_MS = 60_000;

export function download(fileName: string, content: Blob | string, type = "text/plain"): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(typeof content === "string" ? new Blob([content], { type }) : content);
  link.download = fileName;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), URL_LIFETIME_MS);
}

/** Opens the browser's file chooser. It must be called during a click or a key press. */
export function pickFiles(onPick: (files: [File, ...File[]]) => void, { multiple = true, folder = false } = {}): void {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple, webkitdirectory: folder });
  input.addEventListener("change", () => {
    const [first, ...others] = input.files ?? [];
    if (first) onPick([first, ...others]);
  });
  input.click();
}
