import { createHash } from "node:crypto";
import { UserError } from "../../../src-worker/model/errors.ts";

export interface HostKey {
  /** Such as `ssh-ed25519`. */
  type: string;
  /** As `ssh-keygen -l` prints it. */
  fingerprint: string;
}

export function hostKeyOf(blob: Buffer): HostKey {
  const digest = createHash("sha256").update(blob).digest("base64").replace(/=+$/, "");
  return { type: blob.toString("latin1", 4, 4 + blob.readUInt32BE(0)), fingerprint: `SHA256:${digest}` };
}

const FINGERPRINT = /(?<=^|\s)SHA256:[A-Za-z\d+/]{43}(?==?(?:\s|$))/;
const PUBLIC_KEY = /(?:^|\s)(?:ssh|ecdsa)-[\w-]+\s+(AAAA[A-Za-z\d+/]{40,}=*)(?:\s|$)/;

/** `host_key` holds a line for each key: its fingerprint, or the key as in a `.pub` file or in `known_hosts`. */
export function acceptedFingerprints(text = ""): string[] {
  const lines = text.split("\n").map((line) => line.trim());
  return lines
    .filter((line) => line !== "" && !line.startsWith("#"))
    .map((line) => {
      // A line that is marked `@revoked` or `@cert-authority` does not say that its key is the host's.
      const key = line.startsWith("@") ? undefined : PUBLIC_KEY.exec(line)?.[1];
      const fingerprint = key ? hostKeyOf(Buffer.from(key, "base64")).fingerprint : FINGERPRINT.exec(line)?.[0];
      if (fingerprint) return fingerprint;
      throw new UserError(
        "connection.host_key: give a fingerprint (SHA256:…), or a public key as ssh-keyscan prints it (ssh-ed25519 AAAA…)",
      );
    });
}
