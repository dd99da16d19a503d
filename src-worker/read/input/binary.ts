import { UserError } from "../../model/errors.ts";
import { byteSet, hasText } from "../ascii.ts";
import type { ByteStage } from "../stage.ts";

const UNPACK = "Unpack it first";

/** Files that people take for logs, and what to do about each. */
const SIGNATURES: readonly { signature: string; name: string; advice?: string }[] = [
  { signature: "\xd0\xcf\x11\xe0", name: "an Office document", advice: "Save the sheet as CSV" },
  { signature: "7z\xbc\xaf", name: "a 7z archive", advice: UNPACK },
  { signature: "Rar!\x1a\x07", name: "a RAR archive", advice: UNPACK },
  { signature: "\x04\x22\x4d\x18", name: "compressed with LZ4", advice: UNPACK },
  { signature: "LPKSHHRH", name: "a systemd journal", advice: "Export it with journalctl --file FILE -o json" },
  { signature: "ElfFile\0", name: "a Windows event log", advice: "Save it as XML or CSV in Event Viewer" },
  { signature: "\xff\xfe\0\0", name: "UTF-32", advice: "Convert it to UTF-8" },
  { signature: "SQLite format 3\0", name: "an SQLite database" },
  { signature: "\x7fELF", name: "a program" },
  { signature: "\x89PNG", name: "an image" },
  { signature: "\xff\xd8\xff", name: "an image" },
  { signature: "%PDF-", name: "a PDF document" },
];

/** Control characters that logs do hold: layout, terminal control, and the separators of FIX and JSON sequences. */
const TEXT_CONTROLS = byteSet("\t\n\v\f\r\x1b\x07\b\x01\x1e\x1f");
const MAX_CONTROL_SHARE = 0.03;

const notText = (label: string, detail = ""): UserError =>
  new UserError(`${label} is a binary file, not a text log${detail}`);

export function refuseKnownBinary(head: Uint8Array, label: string): void {
  const known = SIGNATURES.find(({ signature }) => hasText(signature, head, 0, head.length));
  if (known) throw notText(label, `: it is ${known.name}${known.advice ? `. ${known.advice}` : ""}`);
}

export function refuseControlBytes(head: Uint8Array, label: string): void {
  let controls = 0;
  let others = 0;
  let zeros = 0;
  for (const byte of head) {
    // A crash can leave a long run of zeros in a real log, so only the start of a run counts.
    zeros = byte === 0 ? zeros + 1 : 0;
    if (byte >= 0x20 || TEXT_CONTROLS[byte]) others++;
    else if (zeros <= 4) controls++;
  }
  if (controls > 1 && controls > others * MAX_CONTROL_SHARE) throw notText(label);
}

/** A log that was truncated while its writer kept the old offset starts with a hole of zeros. */
export function skippingHole(label: string, next: ByteStage): ByteStage {
  let inHole = true;
  return {
    push(bytes: Uint8Array): void {
      let at = 0;
      if (inHole) while (at < bytes.length && bytes[at] === 0) at++;
      if (at === bytes.length) return;
      inHole = false;
      next.push(bytes.subarray(at));
    },
    flush: (): void => next.flush(),
    end(): void {
      if (inHole) throw notText(label, ": it holds only zeros");
      next.end();
    },
  };
}
