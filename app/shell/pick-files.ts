/** Opens the browser's file chooser. It must be called during a click or a key press. */
export function pickFiles(onPick: (files: [File, ...File[]]) => void, { multiple = true, folder = false } = {}): void {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple, webkitdirectory: folder });
  input.addEventListener("change", () => {
    const [first, ...others] = input.files ?? [];
    if (first) onPick([first, ...others]);
  });
  input.click();
}
