import { appendFileSync, renameSync, rmSync } from "node:fs";
import { mustSkipDocker, startDocker } from "../support/docker.ts";
import { Explorer } from "../support/explorer.ts";
import { expect, test } from "../support/gateway.ts";
import { declaring } from "./declare.ts";

const LIVE = { live: "true" };

test("on Docker a new container joins, and a restarted gateway loses and doubles nothing", async ({ page, serve }) => {
  test.skip(mustSkipDocker());
  const engine = await startDocker();
  try {
    const after = (file) => `until [ -e ${file} ]; do sleep 0.1; done`;
    await engine.run("api", `echo INFO same; ${after("/down")}; echo INFO same; echo WARN meanwhile >&2`, {
      detach: true,
    });
    const source = { kind: "docker", connection: { address: engine.address }, scope: { labels: [engine.label] } };
    const gateway = await serve(declaring({ source }));
    const explorer = new Explorer(page);
    await explorer.open(gateway.url, "source", LIVE);
    await explorer.expectCount(1);

    await engine.run("worker", "echo ERROR joined");
    await explorer.expectCount(2);
    await expect.poll(() => explorer.legend()).toEqual({ INFO: 1, ERROR: 1 });

    await gateway.halt("SIGKILL");
    await expect(explorer.statusBar).toContainText("Reconnecting");
    await engine.touch("api", "/down");
    await gateway.start();
    await explorer.expectCount(4);
    await expect(explorer.statusBar).not.toContainText("Reconnecting");
    expect((await explorer.rawLines()).sort()).toEqual(["ERROR joined", "INFO same", "INFO same", "WARN meanwhile"]);

    // A single line on stderr shows although stdout never pauses.
    await engine.run(
      "busy",
      `echo INFO up; ${after("/go")}; (sleep 1; echo ERROR alone >&2) & while sleep 0.05; do echo INFO busy; done`,
      { detach: true },
    );
    await explorer.expectCount(5);
    await explorer.search("alone");
    await engine.touch("busy", "/go");
    await explorer.expectCount(1);
  } finally {
    await engine.stop();
  }
});

test("standard input is replayed to a later tab, and followed in both", async ({ context, serve }) => {
  const gateway = await serve({ args: ["-"] });
  gateway.process.stdin.write("INFO before any tab\n");
  const tabs = [new Explorer(await context.newPage()), new Explorer(await context.newPage())];
  for (const explorer of tabs) {
    await explorer.open(gateway.url, "files", LIVE);
    await explorer.expectCount(1);
  }
  gateway.process.stdin.write("ERROR while both watch\n");
  for (const explorer of tabs) await explorer.expectCount(2);
});

test("Live off and on keeps a rotated file's rows, and only a real gap is reported", async ({ page, serve }, info) => {
  const path = info.outputPath("app.log");
  const write = (text) => appendFileSync(path, `${new Date().toISOString()} INFO ${text}\n`);
  write("one");
  const gateway = await serve({ args: [path] });
  const explorer = new Explorer(page);
  const toggleLive = () => page.getByRole("button", { name: "Live" }).click();
  const expectRows = (...texts) =>
    expect.poll(async () => (await explorer.messages()).map((text) => text.split(" ").at(-1)).reverse()).toEqual(texts);
  const turnOff = async () => {
    const closed = sockets.at(-1).waitForEvent("close");
    await toggleLive();
    await closed;
  };
  const sockets = [];
  page.on("websocket", (socket) => sockets.push(socket));
  await explorer.open(gateway.url, "files", LIVE);
  await expectRows("one");
  renameSync(path, `${path}.3`);
  write("two");
  await expectRows("one", "two");

  await turnOff();
  renameSync(path, `${path}.2`);
  write("three");
  renameSync(path, `${path}.1`);
  write("four");
  await toggleLive();
  await expectRows("one", "two", "three", "four");
  await expect(explorer.statusBar).not.toContainText("missing");

  await turnOff();
  rmSync(path);
  write("five");
  await toggleLive();
  await expectRows("one", "two", "three", "four", "five");
  await expect(explorer.statusBar).toContainText("may be missing");
});
