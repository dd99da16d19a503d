import { execFileSync } from "node:child_process";
import { appendFileSync, mkdirSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import type { Reach } from "../../server/backends/backend.ts";
import { BACKENDS } from "../../server/backends/backends.ts";
import { foldersAllowedOn } from "../../server/backends/ssh/allowed.ts";
import {
  eventually,
  NEVER,
  numbered,
  Recording,
  sourceOf,
  TRUSTED,
  UNTRUSTED,
} from "../../server/backends/testing/recording.ts";
import { servedFeed } from "../../server/streams/socket.ts";
import { startCuttingProxy } from "../../server/streams/testing/cutting-proxy.ts";
import { freePort } from "../../server/testing/ports.ts";
import { scratchFolder } from "../../server/testing/scratch-folder.ts";
import { mustSkipSsh, Sshd } from "../support/hosts.ts";

test.each([
  ["web-1", "WEB-1", 22, ["/"]],
  ["web-*.example.com/var/log", "web-2.example.com", 22, ["/var/log"]],
  ["web-1:2222:/srv", "web-1", 2222, ["/srv"]],
  ["[fd00::1]:2222/srv", "fd00::1", 2222, ["/srv"]],
  ["*", "a.example.com", 22, ["/"]],
  ["web-1", "web-1", 2222, undefined],
  ["web-1", "web-10", 22, undefined],
  ["192.0.2.*", "192.0.2.example.com", 22, undefined],
])("--allow-ssh %s gives %s:%i the folders %j", (place, host, port, folders) => {
  const allowed = () => foldersAllowedOn(host, port, { ...UNTRUSTED, allowedSsh: [place] });
  if (folders) expect(allowed()).toEqual(folders);
  else expect(allowed).toThrow("has not allowed ssh to");
});

describe.skipIf(mustSkipSsh())("over ssh", () => {
  let sshd: Sshd;
  let folder: string;
  beforeAll(async () => {
    sshd = await Sshd.start();
  });
  afterAll(() => sshd.stop());
  beforeEach(() => {
    folder = scratchFolder();
  });

  const at = (name: string) => join(folder, name);
  const sourceFor = (names: string[], connection: object = {}, more: object = {}) =>
    sourceOf({
      kind: "ssh",
      connection: { ...sshd.connection, ...connection },
      include: names.map(at),
      poll_interval: "10ms",
      refresh_interval: "10ms",
      ...more,
    });
  const tryOut = (connection: object, reach: Reach = TRUSTED) =>
    BACKENDS.ssh.test(sourceFor([], connection), reach, NEVER);
  function write(name: string, text: string | Buffer = `${name}\n`): void {
    mkdirSync(dirname(at(name)), { recursive: true });
    appendFileSync(at(name), text);
  }
  async function ownSshd(): Promise<Sshd> {
    const own = await Sshd.start();
    onTestFinished(() => own.stop());
    return own;
  }

  test("patterns, folders, links and archives give what they give on this machine", async () => {
    for (const name of ["a/1.log", "a/10.log", "a/2.log", "a/b/é $(x) 'y'.log", "a/skip.log", "c/any"]) write(name);
    write("a/twin-1.log", "same\n");
    write("a/twin-2.log", "same\n");
    write("a/old.log.gz", gzipSync("packed\n"));
    write("a/big.log", `${numbered(150_000).join("\n")}\n`);
    symlinkSync(at("a/1.log"), at("a/link.log"));
    execFileSync("mkfifo", [at("a/pipe.log")]);
    const source = sourceFor(["a/**/*.log{,.gz}", "c", "none-*", "missing.log"], {}, { exclude: ["skip.log"] });
    const read = async (kind: "file" | "ssh", follow: boolean) => {
      const recording = new Recording(BACKENDS[kind].feed(source, TRUSTED), { follow });
      await (follow ? recording.caughtUp(9) : recording.done);
      return [recording.labels, recording.messages, recording.lines().join()];
    };
    const local = await read("file", false);
    expect(local[0]).toHaveLength(9);
    expect(await read("ssh", false)).toEqual(local);
    expect(await read("ssh", true)).toEqual(local);
    expect((await BACKENDS.ssh.test(source, TRUSTED, NEVER)).message).toMatch(
      /^Signed in to .* Found 9 files, 1.7 MB$/,
    );
    const masked = sourceFor(["a/old*", "a/big.log"], {}, { masking: [{ text: "ack" }] });
    expect((await BACKENDS.ssh.sample(masked, 2, TRUSTED, NEVER)).lines).toEqual(["p***ed", "line 150000"]);
  });

  test("a file is read to its end wherever it is moved, and one of the same size and second is another", async () => {
    write("logs/app.log", "one\n");
    const tail = await new Recording(servedFeed(sourceFor(["logs/*.log"]), TRUSTED), { follow: true }).caughtUp();
    renameSync(at("logs/app.log"), at("elsewhere"));
    write("logs/app.log", "two\n");
    await eventually(() => tail.lines()).toEqual(["one", "two"]);
    write("elsewhere", "late\n");
    write("logs/app.log", "last of two\n");
    rmSync(at("logs/app.log"));
    write("logs/new.log", "three\n");
    await eventually(() => tail.lines()).toEqual(["one", "late", "two", "last of two", "three"]);
    renameSync(at("logs/new.log"), at("logs/renamed.log"));
    write("logs/renamed.log", "four\n");
    write("logs/z.log", "five\n");
    await eventually(() => tail.lines().slice(4)).toEqual(["three", "four", "five"]);
    expect(tail.messages).toEqual([]);
  });

  test("archives that were renumbered during an outage are not read again", async () => {
    write("app.log", "new\n");
    write("app.log.2.gz", gzipSync("old\n"));
    const feed = servedFeed(sourceFor(["app.log*"]), TRUSTED);
    const { cursors } = await (await new Recording(feed, { follow: true }).caughtUp(2)).stop();
    renameSync(at("app.log.2.gz"), at("app.log.3.gz"));
    write("app.log", "newer\n");
    const later = await new Recording(feed, { follow: true, resume: cursors }).caughtUp(2);
    expect([later.lines(), later.messages]).toEqual([["newer"], []]);
  });

  test("a file that comes and goes between two looks is read, although the host's clock is an hour behind", async () => {
    vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 3_600_000, shouldAdvanceTime: true });
    onTestFinished(() => void vi.useRealTimers());
    write("app.log", "one\n");
    const tail = await new Recording(servedFeed(sourceFor(["app.log"]), TRUSTED), { follow: true }).caughtUp();
    renameSync(at("app.log"), at("app.log.2"));
    write("app.log.1", "two\n");
    write("app.log", "three\n");
    await eventually(() => tail.lines()).toEqual(["one", "two", "three"]);
  });

  test("a load whose connection is cut goes on where it was", async () => {
    for (const name of ["app.log", "app.log.1"]) write(name, `${numbered(200_000).join(` ${name}\n`)}\n`);
    const proxy = await startCuttingProxy({ host: "127.0.0.1", port: sshd.port });
    proxy.allowance = () => 2_500_000;
    const source = sourceFor(["app*"], { port: proxy.port });
    const [remote, local] = [BACKENDS.ssh, BACKENDS.file].map((each) => new Recording(each.feed(source, TRUSTED)).done);
    expect((await remote!).lines().join() === (await local!).lines().join()).toBe(true);
    expect([(await remote!).messages, proxy.cuts > 1]).toEqual([[], true]);
  });

  test("a host key is offered until it is accepted, in any of its forms, and no sign-in is tried before", async () => {
    const own = await ownSshd();
    const [ed25519, ecdsa] = own.hostKeys;
    expect(await tryOut({ ...own.connection, host_key: undefined })).toMatchObject({
      ok: false,
      message: expect.stringContaining(ed25519!.fingerprint),
      offer: { settings: { host_key: ed25519!.fingerprint } },
    });
    expect(own.log).not.toMatch(/publickey|authenticating/);
    const known = `# comment\n[127.0.0.1]:${own.port} ${ecdsa!.publicKey}`;
    for (const host_key of [ed25519!.publicKey, ecdsa!.fingerprint, known, `${sshd.userKey.fingerprint}\n${known}`])
      expect(await tryOut({ ...own.connection, host_key }), host_key).toMatchObject({ ok: true });
    for (const host_key of ["yes", `@revoked * ${ed25519!.publicKey}`])
      expect((await tryOut({ ...own.connection, host_key })).message).toMatch(/^connection.host_key: /);
  });

  test("a live tail waits for a host that is down, and ends when it returns with another key", async () => {
    const own = await ownSshd();
    const proxy = await startCuttingProxy({ host: "127.0.0.1", port: own.port });
    const connection = { ...own.connection, port: proxy.port };
    write("app.log", "one\n");
    const tail = await new Recording(servedFeed(sourceFor(["app.log"], connection), TRUSTED), {
      follow: true,
    }).caughtUp();
    await own.halt();
    proxy.cutAll();
    await eventually(() => tail.messages).toEqual([expect.stringMatching(/Trying again$/)]);
    write("app.log", "two\n");
    await own.restart();
    await eventually(() => [tail.lines(), tail.messages]).toEqual([["one", "two"], []]);

    own.hostKeys = [own.newKey(), own.newKey("ecdsa")];
    await own.restart();
    proxy.cutAll();
    const refusal = "has changed, so the connection was refused";
    await expect(tail.done).rejects.toThrow(refusal);
    const { message, offer } = await tryOut(connection);
    expect(message).toContain(own.hostKeys[0]!.fingerprint);
    expect([offer, own.log.match(/publickey|authenticating/)]).toEqual([undefined, null]);
  });

  test("each fault of a connection is named", async () => {
    const own = await ownSshd();
    const [locked, rsa] = [own.newKey("ed25519", "sesame"), own.newKey("rsa")];
    own.authorized = [locked, rsa];
    await own.restart();
    const cases: [object, RegExp][] = [
      [{ private_key: rsa.path }, /^Signed in/],
      [{ private_key: locked.privateKey, passphrase: "sesame" }, /^Signed in/],
      [{ private_key: locked.privateKey }, /^connection.passphrase: the key needs one/],
      [{ private_key: locked.privateKey, passphrase: "barley" }, /^connection.passphrase: it does not open/],
      [{ private_key: locked.publicKey }, /this is a public key/],
      [{ private_key: rsa.privateKey.slice(0, 300) }, /^connection.private_key: it is no key/],
      [{ private_key: undefined }, /^connection.private_key: give/],
      [{}, /refused the key for/],
      [{ host: "me@web-1" }, /^connection.host: /],
      [{ port: await freePort() }, /the connection was refused/],
    ];
    for (const [changes, message] of cases)
      expect((await tryOut({ ...own.connection, ...changes })).message).toMatch(message);
    await own.restart([]);
    expect((await tryOut({ ...own.connection, private_key: rsa.privateKey })).message).toMatch(/did not start SFTP/);
  });

  test("a source that the operator did not write keeps to the allowed hosts and folders, and names no key file", async () => {
    for (const name of ["open/a.log", "closed/b.log"]) write(name);
    symlinkSync(at("closed/b.log"), at("open/link.log"));
    const reach = { ...UNTRUSTED, allowedSsh: [`127.0.0.1:${sshd.port}${at("open")}`] };
    const read = (pattern: string) =>
      new Recording(BACKENDS.ssh.feed(sourceFor([], {}, { include: [pattern] }), reach)).done;
    expect((await read("*.log")).lines()).toEqual(["open/a.log"]);
    for (const pattern of [at("closed/b.log"), at("closed/none"), "link.log", "../closed/*", `${folder}/*/b.log`])
      await expect(read(pattern), pattern).rejects.toThrow("outside the allowed folders");
    expect((await tryOut({ private_key: sshd.userKey.path }, reach)).message).toMatch("paste the key itself");
    const before = sshd.log.match(/Connection from/g)?.length;
    expect((await tryOut({}, { ...UNTRUSTED, allowedFolders: [folder] })).hint).toMatch(
      `--allow-ssh 127.0.0.1:${sshd.port}`,
    );
    expect(sshd.log.match(/Connection from/g)).toHaveLength(before!);
  });
});
