import { execFile } from "node:child_process";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

interface KeyPair {
  cert: string;
  key: string;
}

/** All as PEM text. The server's certificate is for 127.0.0.1 and `logs.test`; the client's common name is `viewer`. */
export interface Certificates {
  ca: string;
  server: KeyPair;
  client: KeyPair;
}

/** A new authority with a server and a client of its own, valid for a day. */
export async function makeCertificates(): Promise<Certificates> {
  const folder = await mkdtemp(join(tmpdir(), "logloupe-tls-"));
  const openssl = (command: string): Promise<unknown> =>
    promisify(execFile)("openssl", command.split(" "), { cwd: folder });
  const read = (name: string): Promise<string> => readFile(join(folder, name), "utf8");
  const newKey = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes";

  async function issue(name: string, extensions: string): Promise<KeyPair> {
    await writeFile(join(folder, "extensions"), extensions);
    await openssl(`req ${newKey} -subj /CN=${name} -keyout key -out request`);
    await openssl("x509 -req -in request -CA ca -CAkey ca.key -CAcreateserial -days 1 -extfile extensions -out cert");
    return { cert: await read("cert"), key: await read("key") };
  }

  try {
    await openssl(`req -x509 ${newKey} -subj /CN=authority -days 1 -keyout ca.key -out ca`);
    const server = await issue("server", "subjectAltName=IP:127.0.0.1,DNS:logs.test");
    return { ca: await read("ca"), server, client: await issue("viewer", "extendedKeyUsage=clientAuth") };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
