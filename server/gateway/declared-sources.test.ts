import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { openCatalog } from "../catalog/catalog.ts";
import { scratchFolder } from "../testing/scratch-folder.ts";
import { clientOf, SNAPSHOT, teamGateway, testGateway } from "../testing/test-gateway.ts";
import { declareSources } from "./declared-sources.ts";
import { keyByFiles, keyOf } from "./source-keys.ts";

async function declare(sourceFiles: Record<string, string>, files: string[] = []) {
  const folder = scratchFolder({ ...sourceFiles, "app.log": "line\n" });
  const inFolder = (name: string) => (name === "-" ? name : join(folder, name));
  const declared = await declareSources(files.map(inFolder), Object.keys(sourceFiles).map(inFolder), () => {});
  return { folder, sources: Object.fromEntries([...declared].map(([slug, { source }]) => [slug, source])) };
}

test("FILEs become the source `files`, on their whole range", async () => {
  const { folder, sources } = await declare({}, ["app.log", "-"]);
  expect(sources).toMatchObject({
    files: {
      name: "app.log, Standard input",
      include: [join(folder, "app.log"), "-"],
      defaults: { from: "all", to: "all" },
    },
  });
});

test("FILEs are read by the rules of the one file source", async () => {
  const { sources } = await declare({ "rules.yaml": "masking: [{text: secret}]", "engine.yaml": "kind: docker" }, [
    "app.log",
  ]);
  expect(Object.keys(sources)).toEqual(["files", "engine"]);
  expect(sources.files!.masking).toHaveLength(1);
});

test("a source without a slug takes a free one from its file's name", async () => {
  const { sources } = await declare({ "my shop.yaml": "{}", "my-shop.json": "{}", "demo.yaml": "{}" });
  expect(Object.keys(sources)).toEqual(["my-shop", "my-shop-2", "demo-2"]);
});

test.each([
  [{}, ["absent.log"], "absent.log: no such file"],
  [{ "a.yaml": "slug: demo" }, [], 'a.yaml: the slug "demo" is reserved'],
  [{ "a.yaml": "slug: x", "b.yaml": "slug: x" }, [], 'b.yaml: the slug "x" is declared twice'],
  [{ "a.yaml": "masking: [{text: '(open'}]" }, [], /a\.yaml:.*\(open/],
])("%j with %j is refused", async (sourceFiles, files, words) => {
  await expect(declare(sourceFiles, files)).rejects.toThrow(words);
});

test("a declared source is read-only, and a key that cannot be honoured is warned of", async () => {
  const folder = scratchFolder({
    "shop.yaml": "slug: shop",
    "log-config.yaml": "inputs:\n  app:\n    type: file\n    include: [a.log]\n    no_such_key: 1",
  });
  const { visitor, warnings } = await testGateway({
    source: [join(folder, "shop.yaml"), join(folder, "log-config.yaml")],
  });
  expect(await visitor.ok("GET", "sources/shop")).toMatchObject({ declared: true });
  expect((await visitor("PUT", "sources/shop", { source: {}, revision: 0 })).status).toBe(403);
  expect((await visitor("DELETE", "sources/shop")).status).toBe(403);
  expect((await visitor("POST", "sources", { source: { slug: "shop" } })).status).toBe(409);
  expect(warnings.join()).toContain("no_such_key");
});

test.each(["files", "masked"])(
  "roles, views and snapshots on %s belong to the FILEs that they were for",
  async (slug) => {
    const folder = scratchFolder({ "a.log": "", "b.log": "", "secret.log": "", "rules.yaml": "slug: masked" });
    const flags = { dataDir: scratchFolder(), source: [join(folder, "rules.yaml")] };
    const paths = (...names: string[]) => names.map((name) => join(folder, name));
    const { admin, addUser } = await teamGateway(flags, paths("a.log", "b.log"));
    const user = await addUser("user");
    await admin.ok("POST", `sources/${slug}/grants`, { subject: { type: "user", id: user.id }, role: "user" });
    const view = await user.ok("POST", `sources/${slug}/views`, { name: "All", scope: "shared", state: "v=1" });
    const snapshot = await user.ok("POST", `sources/${slug}/snapshots?name=x`, SNAPSHOT);

    const other = await testGateway(flags, paths("a.log", "secret.log"));
    const [adminThere, userThere] = [clientOf(other.url, admin.headers), clientOf(other.url, user.headers)];
    expect(other.warnings).toEqual([expect.stringContaining(`"${slug}" were given for other input`)]);
    expect((await userThere("GET", `sources/${slug}`)).status).toBe(404);
    for (const what of ["grants", "views", "snapshots"])
      expect(await adminThere.ok("GET", `sources/${slug}/${what}`)).toEqual([]);
    expect((await userThere("GET", `views/${view.slug}`)).text).toContain("saved on other files");
    expect(await userThere.ok("GET", `snapshots/${snapshot.id}`)).toMatchObject({ source: slug, sourceGone: true });

    const same = clientOf((await testGateway(flags, paths("b.log", "a.log"))).url, user.headers);
    expect(await same.ok("GET", `sources/${slug}/views`)).toEqual([view]);
    expect(await same.ok("GET", `sources/${slug}/snapshots`)).toEqual([snapshot]);
  },
);

test("standard input is new at each start for a team, and the same for one person", async () => {
  const catalog = await openCatalog({ dataDir: scratchFolder() });
  onTestFinished(catalog.close);
  async function keyFor(team: boolean) {
    const declared = await declareSources(["-"], [], () => {});
    await keyByFiles(declared, catalog, team, () => {});
    return keyOf({ declared }, "files");
  }
  expect(await keyFor(true)).not.toBe(await keyFor(true));
  expect(await keyFor(false)).toBe(await keyFor(false));
});
