import { homedir } from "node:os";
import ssh2, { type Client, type ParsedKey, type ServerHostKeyAlgorithm } from "ssh2";
import { messageOf, UserError } from "../../../src-worker/model/errors.ts";
import type { ConnectionSettings } from "../../../src-worker/model/source/connection.ts";
import { readSmallFile } from "../../read-small-file.ts";
import type { Reach } from "../backend.ts";
import { unreachable } from "../containers/http.ts";
import { explainFileError } from "../file/access.ts";
import { UpstreamError } from "../lines/line-kind.ts";
import { SSH_PORT } from "./allowed.ts";
import { acceptedFingerprints, type HostKey, hostKeyOf } from "./host-key.ts";

const HANDSHAKE_MS = 15_000;
/** A host that misses three of these is taken to be gone. */
const KEEP_ALIVE_MS = 5000;
const LARGEST_KEY_BYTES = 2 ** 20;

/** By the type of key that they prove, best first. RSA with SHA-1 is left out, as OpenSSH leaves it. */
const ALGORITHMS: Readonly<Record<string, ServerHostKeyAlgorithm[]>> = {
  "ssh-ed25519": ["ssh-ed25519"],
  "ecdsa-sha2-nistp256": ["ecdsa-sha2-nistp256"],
  "ecdsa-sha2-nistp384": ["ecdsa-sha2-nistp384"],
  "ecdsa-sha2-nistp521": ["ecdsa-sha2-nistp521"],
  "ssh-rsa": ["rsa-sha2-512", "rsa-sha2-256"],
};

/** The host is not, or is no longer, the one that was accepted. Nothing has been sent to it. */
export class HostKeyError extends UpstreamError {
  constructor(reason: string, hint: string, unaccepted?: HostKey) {
    super(reason, hint);
    this.offer = unaccepted && { label: "Accept this key", settings: { host_key: unaccepted.fingerprint } };
  }
}

export interface Account {
  host: string;
  port: number;
  user: string;
}

export function accountOf({ host = "", port = SSH_PORT, user = "" }: ConnectionSettings = {}): Account {
  if (!/^[\w.:-]+$/.test(host))
    throw new UserError("connection.host: give a host's name or address alone, with no user, port or scheme");
  if (port > 65_535) throw new UserError("connection.port: it must be at most 65535");
  if (user === "") throw new UserError("connection.user: give the account's name");
  return { host, port, user };
}

/** Only the operator may name a file, since any key on the gateway's machine could be used that way. */
async function keyTextOf({ private_key: key = "" }: ConnectionSettings, reach: Reach): Promise<string> {
  if (key === "" || /PRIVATE KEY|^PuTTY|^ssh-|^ecdsa-|\n./.test(key.trim())) return key.trim();
  if (!reach.trusted)
    throw new UserError("connection.private_key: paste the key itself, from its BEGIN line to its END");
  return readSmallFile(key.trim().replace(/^~(?=\/)/, homedir()), LARGEST_KEY_BYTES).catch((error: unknown) => {
    // What was taken for a path may be a damaged key, so it is not quoted.
    throw new UserError(explainFileError("the file that connection.private_key names", error));
  });
}

function parsePrivateKey(text: string, passphrase: string | undefined): ParsedKey {
  if (text === "") throw new UserError("connection.private_key: give the key to sign in with");
  const key = ssh2.utils.parseKey(text, passphrase || undefined);
  if (!(key instanceof Error) && key.isPrivateKey()) return key;
  if (!(key instanceof Error))
    throw new UserError("connection.private_key: this is a public key. Give the private one");
  if (!/passphrase/i.test(key.message))
    throw new UserError("connection.private_key: it is no key in OpenSSH's format, or a part of it is missing");
  throw new UserError(`connection.passphrase: ${passphrase ? "it does not open the key" : "the key needs one"}`);
}

interface Attempt {
  types: string[];
  accepts(key: HostKey): boolean;
  /** Called only once the host is accepted. */
  privateKey(): ParsedKey;
}

function connect({ host, port, user }: Account, attempt: Attempt, signal: AbortSignal): Promise<Client> {
  signal.throwIfAborted();
  const client = new ssh2.Client();
  return new Promise<Client>((resolve, reject) => {
    const fail = (error: unknown): void => {
      signal.removeEventListener("abort", abort);
      reject(error);
      client.destroy();
    };
    const abort = (): void => fail(signal.reason);
    signal.addEventListener("abort", abort);
    let hasOffered = false;
    client.on("error", (error) => {
      const code = error.level === "client-timeout" ? "ETIMEDOUT" : (error as NodeJS.ErrnoException).code;
      const isCut = /^ECONNRESET|^EPIPE/.test(String(code));
      fail(unreachable(`${host}:${port}`, isCut ? "it closed the connection" : Object.assign(error, { code })));
    });
    client.on("close", () => fail(unreachable(`${host}:${port}`, "it closed the connection")));
    client.on("ready", () => {
      signal.removeEventListener("abort", abort);
      resolve(client.setNoDelay(true));
    });
    client.connect({
      host,
      port,
      username: user,
      readyTimeout: HANDSHAKE_MS,
      keepaliveInterval: KEEP_ALIVE_MS,
      algorithms: { serverHostKey: attempt.types.flatMap((type) => ALGORITHMS[type] ?? []) },
      hostVerifier: (blob: Buffer) => attempt.accepts(hostKeyOf(blob)),
      authHandler(_methods, _partial, next) {
        const hint = "Check the user, and that the public key is in that account's ~/.ssh/authorized_keys";
        try {
          if (hasOffered) throw new UpstreamError(`${host} refused the key for ${user}`, hint, 401);
          hasOffered = true;
          next({ type: "publickey", username: user, key: attempt.privateKey() });
        } catch (error) {
          fail(error);
        }
      },
    });
  });
}

function refusalOf(host: string, shown: HostKey, accepted: string[]): HostKeyError {
  const key = `${shown.fingerprint} (${shown.type})`;
  if (accepted.length > 0) {
    return new HostKeyError(
      `The host key of ${host} has changed, so the connection was refused. It is now ${key}, and the accepted one is ${accepted.join(" or ")}`,
      "Someone may be posing as the host. If you know that its key was replaced, remove the old host_key and test again",
    );
  }
  const file = `/etc/ssh/ssh_host_${/ed25519|ecdsa|rsa/.exec(shown.type)?.[0]}_key.pub`;
  return new HostKeyError(
    `The host key of ${host} has not been accepted yet. Its fingerprint is ${key}`,
    `Compare it with what ssh-keygen -lf ${file} prints on the host, and give it as host_key if they agree`,
    shown,
  );
}

/** Uses the source's own key and nothing else: no agent, and none of the gateway's `~/.ssh`. */
export async function signIn(settings: ConnectionSettings, reach: Reach, signal: AbortSignal): Promise<Client> {
  const account = accountOf(settings);
  const accepted = acceptedFingerprints(settings.host_key);
  const keyText = await keyTextOf(settings, reach);
  const refused: HostKey[] = [];
  const accepts = (key: HostKey): boolean => {
    if (!accepted.includes(key.fingerprint)) refused.push(key);
    return accepted.includes(key.fingerprint);
  };
  const privateKey = (): ParsedKey => parsePrivateKey(keyText, settings.passphrase);
  // A host shows one of its keys, and a fingerprint does not tell which to ask for.
  for (let types = Object.keys(ALGORITHMS); ; ) {
    const before = refused.length;
    try {
      return await connect(account, { types, accepts, privateKey }, signal);
    } catch (error) {
      signal.throwIfAborted();
      const [first] = refused;
      const left = types.filter((type) => type !== refused[before]?.type);
      if (!first || (refused.length === before && !/no matching host key/i.test(messageOf(error)))) throw error;
      if (accepted.length === 0 || left.length === 0 || left.length === types.length)
        throw refusalOf(account.host, first, accepted);
      types = left;
    }
  }
}
