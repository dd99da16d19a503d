import { expect, test } from "vitest";
import { checkSource } from "../../engine/check-source.ts";
import { parseSourceFile, printSourceFile } from "../../pipeline/source-file.ts";
import { addressFault } from "./address.ts";
import { parseSource } from "./source.ts";
import { HIDDEN_PATTERN, maskingForReaders, spellsOut } from "./withheld.ts";

test.each([
  "hunter2",
  "abc",
  String.raw`\bswordfish\b`,
  "(?i)swordfish|trout",
  "[Ss]wordfish",
  String.raw`swordfish\S*`,
  String.raw`\d{16}|4711`,
  "password=(abc|xyz)",
  String.raw`password=s3cret\w*`,
  String.raw`\S+:swordfish@`,
  String.raw`10\.0\.0\.7`,
  "10.0.0.7",
  String.raw`p@ss\.w0rd!`,
  "sk_live_51Habc.*",
  "correct horse battery staple",
  String.raw`\x68\x75\x6e`,
  "пароль",
])("%s may be a secret itself", (pattern) => expect(spellsOut(pattern)).toBe(true));

test.each([
  String.raw`\d{16}`,
  String.raw`\b\d{3}-\d{2}-\d{4}\b`,
  String.raw`password=\S+`,
  String.raw`(?i)(password|token|secret)\s*[=:]\s*[^\s,]+`,
  '"password":"[^"]*"',
  "Bearer .+",
  String.raw`sk_live_\w+`,
  "AKIA[0-9A-Z]{16}",
  String.raw`[\w.+-]+@[\w-]+\.\w+`,
  String.raw`(?P<label>apikey=)\w{32}`,
])("%s is only the shape of one", (pattern) => expect(spellsOut(pattern)).toBe(false));

test("an export keeps the shapes, lacks the secrets, and is refused until they are written again", async () => {
  const masking = [{ text: String.raw`\d{16}` }, { text: "hunter2", placeholder: "[pw]" }];
  const file = printSourceFile(parseSource({ masking }));
  expect(file).toContain(String.raw`\d{16}`);
  expect(file).not.toContain("hunter2");
  await expect(checkSource(parseSourceFile(file, "s.yaml").sources[0]!)).rejects.toThrow(/Masking rule 2: .*again/);
});

test("a reader gets a pattern only where their page does the masking, and then only a shape", () => {
  const { masking } = parseSource({ masking: [{ text: "[0-9]{16}" }, { text: "hunter2" }] });
  const patterns = (masksInPage: boolean) => maskingForReaders(masking, masksInPage).map(({ text }) => text);
  expect(patterns(false)).toEqual([HIDDEN_PATTERN, HIDDEN_PATTERN]);
  expect(patterns(true)).toEqual(["[0-9]{16}", HIDDEN_PATTERN]);
});

test("what a reader got in place of a pattern is refused too", async () => {
  await expect(checkSource(parseSource({ masking: [{ text: HIDDEN_PATTERN }] }))).rejects.toThrow(/Masking rule 1/);
});

test.each([
  ["https://reader:hunter2@db.test:8443/", "https://db.test:8443/"],
  ["https://reader:hun/ter@2@db.test", "https://db.test"],
  ["reader:hunter2@db.test", "db.test"],
  ["https://db.test/?user=a&Password=hunter2&compress=1", "https://db.test/?user=a&compress=1"],
  ["https://db.test/?password=hunter2", "https://db.test/"],
])("the address %s is refused, and exported as %s", (url, plain) => {
  expect(addressFault({ url })).toMatch(/own fields/);
  expect(printSourceFile(parseSource({ kind: "clickhouse", connection: { url } }))).toContain(`url: ${plain}\n`);
});

test.each([
  "unix:///run/user@1000/docker.sock",
  "https://db.test:8443/team@eu",
  "https://db.test/a@b",
  "http://[::1]:8123",
])("%s holds no credentials", (address) => expect(addressFault({ address })).toBeNull());
