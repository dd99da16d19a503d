import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createClient } from "@libsql/client";
import { sessionFrom, signIn } from "../gateway/testing/team.ts";
import { Explorer } from "../support/explorer.ts";
import { dropFiles } from "../support/files.ts";
import { expect, test } from "../support/gateway.ts";
import { callApi } from "../support/gateway-process.ts";
import { startWebhook } from "../support/receivers.ts";
import { startStaticHost } from "../support/static-host.ts";
import { type Expected, FIXTURES, LOG, LOG_FOLDER, placeLog, printedBy, shownBy } from "./release.ts";

/** A token lasts a year at most, and the fixture has to last longer. */
async function prolongTokens(dataDir: string) {
  const catalog = createClient({ url: `file:${join(dataDir, "catalog.db")}` });
  await catalog.execute({ sql: "UPDATE tokens SET expiresAt = ?", args: [Date.now() + 3_600_000] });
  catalog.close();
}

for (const commit of readdirSync(FIXTURES)) {
  const release = join(FIXTURES, commit);
  const read = (name: string) => readFileSync(join(release, name));
  const expected: Expected = JSON.parse(read("expected.json").toString());

  test(`the data folder of ${commit} opens whole, and its links show what they showed`, async ({
    page,
    serve,
  }, info) => {
    placeLog(release);
    const dataDir = info.outputPath("data");
    cpSync(join(release, "data"), dataDir, { recursive: true });
    await prolongTokens(dataDir);
    const { url } = await serve({ dataDir, args: ["--accounts", "--allow-folder", LOG_FOLDER] });

    const cookie = await sessionFrom(url, "sign-in", { username: "admin" });
    for (const [path, reply] of Object.entries(expected.replies)) {
      const lasting = (reply as { lastSignInAt?: string }[]).map(({ lastSignInAt, ...rest }) => rest);
      expect(await callApi(url, "GET", path, undefined, { cookie }), path).toMatchObject(lasting);
    }
    const byToken = await callApi(url, "GET", "sources/shop", undefined, { authorization: `Bearer ${expected.token}` });
    expect(byToken).toMatchObject({ slug: "shop" });

    const api = <Reply>(method: string, path: string, body?: object) =>
      callApi<Reply>(url, method, path, body, { cookie });
    const hook = await startWebhook();
    const { id } = await api<{ id: string }>("POST", "destinations", {
      name: "hook",
      kind: "webhook",
      url: `${hook.url}/`,
    });
    const rule = { name: "Quiet", condition: { type: "no_rows" }, windowSeconds: 60, destinations: [id] };
    await api("POST", "sources/shop/alerts", rule);

    await page.goto(url);
    await signIn(page, "reader");
    await expect(page.getByRole("list", { name: "Sources" })).toContainText("Shop");
    for (const [path, shown] of Object.entries(expected.links)) {
      await page.goto(url + path);
      expect(await shownBy(new Explorer(page)), path).toEqual(shown);
    }
    await expect.poll(() => hook.taken("/")).toMatchObject([{ status: "firing", rule: { source: "shop" } }]);
    hook.stop();
  });

  test(`a static host's catalog and a snapshot file of ${commit} open`, async ({ page }) => {
    const host = await startStaticHost();
    try {
      const explorer = new Explorer(page);
      await page.goto(host.url);
      await page.evaluate(
        (items) => void Object.assign(localStorage, JSON.parse(items)),
        read("local-storage.json").toString(),
      );
      await page.reload();
      await expect(page.getByRole("list", { name: "Sources" })).toContainText("Till");
      await dropFiles(page, { [LOG]: read(LOG) });
      await explorer.settled();
      for (const [path, shown] of Object.entries(expected.staticLinks)) {
        await page.goto(host.url + path);
        await page.getByRole("button", { name: /^Views: / }).waitFor();
        expect(await shownBy(explorer), path).toEqual(shown);
      }
      await page.goto(host.url);
      await dropFiles(page, { "jobs.logloupe": read("jobs.logloupe") });
      expect(await shownBy(explorer)).toEqual(expected.snapshotFile);
    } finally {
      host.stop();
    }
  });

  test(`the commands and the source file of ${commit} print what they printed`, () => {
    for (const { args, output } of expected.commands) expect(printedBy(release, args), args.join(" ")).toBe(output);
  });
}
