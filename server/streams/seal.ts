import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from "node:crypto";
import { UserError } from "../../src-worker/model/errors.ts";
import { ENDED } from "../../src-worker/model/feed.ts";
import { CANNOT_RESUME } from "../backends/lines/cursor.ts";

const [NONCE_BYTES, TAG_BYTES] = [12, 16];

interface CursorSeal {
  seal(streamKey: string, cursor: string): string;
  open(streamKey: string, sealed: string): string;
}

/**
 * Cursors pass through the page, which must neither read nor make them: a cursor names a file and holds a hash of its
 * text, and one that pointed into the middle of a secret would hide it from the masking rules.
 * A seal opens only what was sealed with the same secret and `binding`, for the same stream.
 */
export function cursorSeal(secret: string | Uint8Array, binding: string): CursorSeal {
  const key = Buffer.from(hkdfSync("sha256", secret, binding, "logloupe stream cursors", 32));
  return {
    seal(streamKey, cursor) {
      const nonce = randomBytes(NONCE_BYTES);
      const cipher = createCipheriv("aes-256-gcm", key, nonce).setAAD(Buffer.from(streamKey));
      return Buffer.concat([nonce, cipher.update(cursor), cipher.final(), cipher.getAuthTag()]).toString("base64url");
    },

    open(streamKey, sealed) {
      if (sealed === ENDED) return ENDED;
      const bytes = Buffer.from(sealed, "base64url");
      try {
        const decipher = createDecipheriv("aes-256-gcm", key, bytes.subarray(0, NONCE_BYTES), {
          authTagLength: TAG_BYTES,
        });
        decipher.setAAD(Buffer.from(streamKey)).setAuthTag(bytes.subarray(-TAG_BYTES));
        return Buffer.concat([decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]).toString();
      } catch {
        throw new UserError(CANNOT_RESUME);
      }
    },
  };
}
