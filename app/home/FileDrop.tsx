import { IconFileUpload } from "@tabler/icons-react";
import { type ReactElement, useEffect, useState } from "react";
import { notifyFailure } from "../shell/notify.ts";
import { droppedFiles } from "./dropped-files.ts";
import classes from "./FileDrop.module.css";
import { useOpenFiles } from "./open-files.ts";

/** Makes the whole window, on every page, a place to drop files. */
export function FileDrop(): ReactElement | null {
  const openFiles = useOpenFiles();
  // Entering a child comes before leaving its parent, so the count is zero only outside the window.
  const [depth, setDepth] = useState(0);
  useEffect(() => {
    const listening = new AbortController();
    const on = (
      type: "dragenter" | "dragleave" | "dragover" | "drop",
      act?: (transfer: DataTransfer) => void,
    ): void => {
      const listener = (event: DragEvent): void => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        // An editor would otherwise paste the file's text into itself.
        event.stopPropagation();
        act?.(event.dataTransfer);
      };
      window.addEventListener(type, listener, { capture: true, signal: listening.signal });
    };
    on("dragenter", () => setDepth((count) => count + 1));
    on("dragleave", () => setDepth((count) => Math.max(0, count - 1)));
    on("dragover");
    on("drop", (transfer) => {
      setDepth(0);
      droppedFiles(transfer).then(
        (files) =>
          files.length > 0 ? openFiles(files) : notifyFailure("Nothing to open", "The folder holds no files."),
        (error) => notifyFailure("The folder could not be read", error),
      );
    });
    return () => listening.abort();
  }, [openFiles]);
  if (depth === 0) return null;
  return (
    <div className={classes.overlay} role="status">
      <IconFileUpload size={44} stroke={1.3} />
      <strong>Drop to open</strong>
      <span>Log files, an archive, a folder or a snapshot. Nothing leaves the browser.</span>
    </div>
  );
}
