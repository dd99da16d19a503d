import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from "node:crypto";
import { existsSync, linkSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { UserError } from "../../src-worker/model/errors.ts";
import {
  type ConnectionSettings,
  SECRET_KEYS,
  type SecretKey,
  withoutSecrets,
} from "../../src-worker/model/source/connection.ts";

export const KEY_FILE = "secret.key";
const FORMAT = "v1:";
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** Settings whose secrets stay out of reach until a back end needs them. */
export interface GuardedSettings {
  visible: ConnectionSettings;
  secrets: SecretKey[];
  reveal(): ConnectionSettings;
}

export function guard(settings: ConnectionSettings, reveal = (): ConnectionSettings => settings): GuardedSettings {
  return { visible: withoutSecrets(settings), secrets: SECRET_KEYS.filter((key) => settings[key]), reveal };
}

/** The data folder's own key, made on first use. */
export function readKeyFile(dataDir: string): string {
  const path = join(dataDir, KEY_FILE);
  if (!existsSync(path)) {
    // A link appears whole or not at all, and fails if another gateway made the key first.
    const draft = `${path}.${process.pid}`;
    writeFileSync(draft, `${randomBytes(32).toString("base64url")}\n`, { mode: 0o600, flush: true });
    try {
      linkSync(draft, path);
    } catch (error) {
      if (!existsSync(path)) throw error;
    } finally {
      rmSync(draft);
    }
  }
  return readFileSync(path, "utf8").trim();
}

/** Encrypts secrets with AES-256-GCM. */
export class Vault {
  readonly #master: string;
  readonly #key: Buffer;

  constructor(master: string) {
    this.#master = master;
    this.#key = this.keyFor("secrets");
  }

  keyFor(purpose: "secrets" | "sessions" | "cursors"): Buffer {
    return Buffer.from(hkdfSync("sha256", this.#master, "logloupe", purpose, 32));
  }

  seal(settings: ConnectionSettings): ConnectionSettings {
    return mapSecrets(settings, (text) => this.sealText(text));
  }

  sealText(text: string): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv("aes-256-gcm", this.#key, nonce);
    const sealed = Buffer.concat([nonce, cipher.update(text, "utf8"), cipher.final(), cipher.getAuthTag()]);
    return FORMAT + sealed.toString("base64");
  }

  guard(sealed: ConnectionSettings): GuardedSettings {
    return guard(sealed, () => mapSecrets(sealed, (text, key) => this.openText(text, key)));
  }

  /** `name` is what a failure calls it. */
  openText(text: string, name: string): string {
    try {
      const sealed = Buffer.from(text.slice(FORMAT.length), "base64");
      const decipher = createDecipheriv("aes-256-gcm", this.#key, sealed.subarray(0, NONCE_BYTES));
      decipher.setAuthTag(sealed.subarray(-TAG_BYTES));
      return Buffer.concat([decipher.update(sealed.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]).toString();
    } catch {
      throw new UserError(
        `The stored ${name} was encrypted with another key. Enter it again, or start the gateway with the original secret key.`,
      );
    }
  }
}

function mapSecrets(settings: ConnectionSettings, map: (text: string, key: SecretKey) => string): ConnectionSettings {
  const mapped = withoutSecrets(settings);
  for (const key of SECRET_KEYS) {
    const text = settings[key];
    if (text) mapped[key] = map(text, key);
  }
  return mapped;
}
