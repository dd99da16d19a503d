import type { FileSystemAdapter } from "tinyglobby";

export interface FileStats {
  type: "file" | "folder" | "other";
  /** Stays the same when a file is renamed. */
  identity: string;
  size: number;
  modifiedMs: number;
  /** Zero where it is not known. */
  createdMs: number;
}

export interface OpenFileStats extends FileStats {
  /** For as long as it stays the same, so does the content. */
  version: string;
}

export interface OpenFile {
  /** Gives fewer bytes only at the end. */
  read(offset: number, length: number): Promise<Buffer>;
  stat(): Promise<OpenFileStats>;
  /** Where that cannot be told, whether it has lost its name. */
  isDeleted(): Promise<boolean>;
  close(): Promise<void>;
}

/** The files of one machine, as a source may see them. Errors have the `code` that Node would give them. */
export interface Disk {
  /** The folders that the source must keep within. Undefined sets no limit. */
  readonly allowedFolders: readonly string[] | undefined;
  /** Whether an identity still means the same file on a later connection. */
  readonly keepsIdentities: boolean;
  /** How many files to read side by side, which pays where each call waits for a network. */
  readonly filesAtOnce?: number;
  /** By the clock that dates its files. */
  nowMs(): number;
  absolute(path: string): string;
  realPath(path: string): Promise<string>;
  stat(path: string): Promise<FileStats>;
  list(folder: string): Promise<{ name: string; isFolder: boolean }[]>;
  /** Checks `allowedFolders` at every opening, since a link can be pointed elsewhere after it was listed. */
  open(path: string): Promise<OpenFile>;
  /** Whether the source may read `path` as a pipe, once only. */
  isPipe(path: string): Promise<boolean>;
  /** What a pattern's search calls in place of Node's functions. */
  readonly walker?: FileSystemAdapter;
}
