import { UserError } from "../../src-worker/model/errors.ts";
import { MAX_BUNDLE_FILES, TOO_MANY_FILES } from "../../src-worker/model/feed.ts";
import { pickFiles } from "../shell/local-files.ts";
import { notifyFailure } from "../shell/notify.ts";

/** Only its name goes with a file to the worker in every browser. The content is not copied. */
function namedByPath(file: File, path: string): File {
  return new File([file], path, { lastModified: file.lastModified });
}

async function filesUnder(entry: FileSystemEntry): Promise<File[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [namedByPath(file, entry.fullPath.slice(1))];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const files: File[] = [];
  // Each call gives only the next hundred or so.
  for (;;) {
    const children = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (children.length === 0) return files;
    for (const child of children) if (!child.name.startsWith(".")) files.push(...(await filesUnder(child)));
    if (files.length > MAX_BUNDLE_FILES) throw new UserError(`Cannot read ${entry.name}: ${TOO_MANY_FILES}`);
  }
}

/** The files of a drop, with each folder replaced by what it holds. It must be called during the event. */
export async function droppedFiles(transfer: DataTransfer): Promise<File[]> {
  const parts = [...transfer.items].map((item) => {
    const entry = item.webkitGetAsEntry();
    return entry?.isDirectory ? filesUnder(entry) : (item.getAsFile() ?? []);
  });
  return (await Promise.all(parts)).flat();
}

/** Opens the browser's chooser for a folder, and gives what dropping that folder would. */
export function pickFolder(onPick: (files: File[]) => void): void {
  const take = (picked: File[]): void => {
    const shown = picked.filter(({ webkitRelativePath }) => !webkitRelativePath.includes("/."));
    if (shown.length > MAX_BUNDLE_FILES) notifyFailure("The folder could not be read", TOO_MANY_FILES);
    else onPick(shown.map((file) => namedByPath(file, file.webkitRelativePath)));
  };
  pickFiles(take, { folder: true });
}
