import { download } from "../../shell/local-files.ts";

/** Where a long download goes, piece by piece. */
export interface FileSink {
  write(bytes: Uint8Array): Promise<void>;
  close(): Promise<void>;
  abort(): Promise<void>;
}

type SavePicker = (options: { suggestedName: string }) => Promise<FileSystemFileHandle>;

/** Below this many rows a download is over before the user could have answered a file dialog. */
const STREAM_FROM_ROWS = 100_000;

/** Collects the pieces as blobs, which the browser may keep on disk, where arrays would stay in the tab's memory. */
export function blobSink(type: string, onClose: (blob: Blob) => void | Promise<void>): FileSink {
  const parts: Blob[] = [];
  return {
    write: async (bytes) => void parts.push(new Blob([bytes as Uint8Array<ArrayBuffer>])),
    close: async () => onClose(new Blob(parts, { type })),
    abort: async () => void parts.splice(0),
  };
}

/** Call straight from a click. Rejects with an `AbortError` when the user closes the file dialog. */
export async function downloadSink(fileName: string, type: string, rows: number | null): Promise<FileSink> {
  const { showSaveFilePicker } = window as { showSaveFilePicker?: SavePicker };
  if (!showSaveFilePicker || (rows !== null && rows < STREAM_FROM_ROWS)) {
    return blobSink(type, (blob) => download(fileName, blob));
  }
  const stream = await (await showSaveFilePicker({ suggestedName: fileName })).createWritable();
  return {
    write: (bytes) => stream.write(bytes as Uint8Array<ArrayBuffer>),
    close: () => stream.close(),
    abort: () => stream.abort(),
  };
}

/** `shop-20260115-093000.csv`, in UTC. */
export function fileNameFor(slug: string, extension: string): string {
  const stamp = new Date().toISOString().slice(0, 19).replace(/[-:]/g, "").replace("T", "-");
  return `${slug}-${stamp}.${extension}`;
}
