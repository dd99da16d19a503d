import { GZIP_SIGNATURE } from "../../model/gzip.ts";
import { CR, hasText, LF } from "../ascii.ts";

export type Compression = "gzip" | "zstd" | "xz" | "bzip2";
export type Packing = Compression | "zip" | "tar";

const SIGNATURES: readonly [Packing, signature: string, at?: number][] = [
  // First, since a tar starts with a member's name, which may be any text.
  ["tar", "ustar\0", 257],
  ["tar", "ustar  \0", 257],
  ["gzip", GZIP_SIGNATURE],
  ["zstd", "\x28\xb5\x2f\xfd"],
  // The skippable frame that pzstd starts with.
  ["zstd", "\x50\x2a\x4d\x18"],
  ["xz", "\xfd7zXZ\0"],
  // A first block, or the end of a stream that has none.
  ["bzip2", "1AY&SY", 4],
  ["bzip2", "\x17\x72\x45\x38\x50\x90", 4],
  ["zip", "PK\x03\x04"],
  ["zip", "PK\x05\x06"],
];

const TAR_HEADER_BYTES = 512;

/** How the bytes that start so are compressed or archived, if they are. */
export function packingOf(head: Uint8Array): Packing | undefined {
  const [packing] = SIGNATURES.find(([, signature, at = 0]) => hasText(signature, head, at, head.length)) ?? [];
  return packing === "bzip2" && !hasText("BZh", head, 0, head.length) ? undefined : packing;
}

/** Whether more bytes could not change `packingOf`. A followed file must not wait once it has a line to show. */
export function showsPacking(head: Uint8Array): boolean {
  return head.length >= TAR_HEADER_BYTES || packingOf(head) !== undefined || head.includes(LF) || head.includes(CR);
}
