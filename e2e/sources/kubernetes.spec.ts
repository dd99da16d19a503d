import { Explorer } from "../support/explorer.ts";
import { test as base, expect } from "../support/gateway.ts";
import { type Kubernetes, startKubernetes } from "../support/kubernetes.ts";
import { declaring } from "./declare.ts";

const test = base.extend<{ api: Kubernetes }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  api: async ({}, use) => {
    const api = await startKubernetes();
    await use(api);
    await api.stop();
  },
});

test("pods show with their columns, their previous run, and each one's trouble", async ({ page, serve, api }) => {
  const web = api.cluster.addPod("web-a", { namespace: "shop", labels: { app: "web" } }).container();
  web.log("FATAL out of memory");
  web.start();
  web.log("INFO listening");
  api.cluster.addPod("db-0", { namespace: "shop" }).container().failure = "no route to the node";
  api.cluster.addPod("report", { namespace: "jobs" }).container().log("WARN late");
  const gateway = await serve(declaring({ pods: { kind: "kubernetes", connection: { kubeconfig: api.kubeconfig } } }));
  const explorer = new Explorer(page);
  await explorer.open(gateway.url, "pods", {
    ctx_namespaces: "shop",
    ctx_previous: "true",
    columns: "pod, labels.app, body",
  });

  await expect
    .poll(async () => (await explorer.shownRows()).map(({ severity, cells }) => [severity, ...cells]).sort())
    .toEqual([
      ["FATAL", "web-a", "web", "FATAL out of memory"],
      ["INFO", "web-a", "web", "INFO listening"],
    ]);
  await expect(explorer.statusBar).toContainText(/shop\/db-0\/app.*no route to the node/);
});

test("no response and no frame holds a masked secret, live and across a restart", async ({ page, serve, api }) => {
  const secret = "4111222233334444";
  const app = api.cluster
    .addPod("pay", { labels: { card: secret }, annotations: { note: `card ${secret}` } })
    .container();
  app.log(`{"level":"error","card":"${secret}","msg":"declined"}`);
  api.cluster.addPod("lost").container().failure = `cannot open /logs/${secret}`;
  const source = {
    kind: "kubernetes",
    connection: { kubeconfig: api.kubeconfig },
    masking: [{ text: "\\d{16}", placeholder: "[card]" }],
  };
  const gateway = await serve(declaring({ pods: source }));

  const received: Promise<string>[] = [];
  page.on("response", (response) => received.push(response.text().catch(() => "")));
  page.on("websocket", (socket) =>
    socket.on("framereceived", ({ payload }) => received.push(Promise.resolve(payload.toString()))),
  );
  const explorer = new Explorer(page);
  await explorer.open(gateway.url, "pods", { live: "true" });
  await explorer.expectCount(1);
  await page.getByRole("button", { name: /^Scope/ }).click();
  await page.getByRole("tab", { name: /pods/i }).click();
  await expect(page.getByRole("checkbox", { name: /pay/ })).toBeVisible();
  await page.keyboard.press("Escape");
  await gateway.halt();
  app.log(`WARN retry with \x1b[1m${secret.slice(0, 8)}\x1b[0m${secret.slice(8)}`);
  await gateway.start();
  await explorer.expectCount(2);
  await expect(explorer.statusBar).toContainText("/logs/[card]");

  const traffic = (await Promise.all(received)).join("\n");
  for (const masked of ["retry with [card]", '"note":"card [card]"', '"value":"pay"'])
    expect(traffic.includes(masked), masked).toBe(true);
  expect(traffic.match(/41112222|33334444/)?.[0]).toBeUndefined();
});
