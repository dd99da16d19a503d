import { Explorer } from "../support/explorer.ts";
import { expect, test } from "../support/gateway.ts";
import { Kubernetes, mustSkipKubernetes } from "../support/kubernetes.ts";
import { declaring } from "./declare.ts";

test.skip(mustSkipKubernetes());

let api: Kubernetes;
test.beforeAll(async () => {
  api = await Kubernetes.start();
});
test.afterEach(() => api.reset());
test.afterAll(() => api?.stop());

test("pods show with their columns, their previous run, and each one's trouble", async ({ page, serve }) => {
  const web = await api.addApp("web-a", { namespace: "shop", labels: { app: "web" } });
  web.log("FATAL out of memory");
  await web.start();
  web.log("INFO listening");
  (await api.addApp("db-0", { namespace: "shop" })).failure = { message: "no route to the node", status: 500 };
  (await api.addApp("report", { namespace: "jobs" })).log("WARN late");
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
      ["FATAL", "web-a", "web", "out of memory"],
      ["INFO", "web-a", "web", "listening"],
    ]);
  await expect(explorer.statusBar).toContainText(/shop\/db-0\/app.*no route to the node/);
});

test("no response and no frame holds a masked secret, live and across a restart", async ({ page, serve }) => {
  const secret = "4111222233334444";
  const app = await api.addApp("pay", { labels: { card: secret }, annotations: { note: `card ${secret}` } });
  app.log(`{"level":"error","card":"${secret}","msg":"declined"}`);
  (await api.addApp("lost")).failure = { message: `cannot open /logs/${secret}`, status: 500 };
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

test("eight tabs follow fifty containers each on one socket, and closing them closes their reads", async ({
  context,
  serve,
}) => {
  test.slow();
  const containers = await Promise.all(Array.from({ length: 50 }, (_, index) => api.addApp(`web-${index}`)));
  for (const container of containers) container.log("INFO started");
  const gateway = await serve(declaring({ pods: { kind: "kubernetes", connection: { kubeconfig: api.kubeconfig } } }));
  const followed = () => [...api.kubelet.open.values()].filter((url) => url.searchParams.has("follow")).length;
  const tabs = [];
  let sockets = 0;
  for (let index = 0; index < 8; index++) {
    const explorer = new Explorer(await context.newPage());
    explorer.page.on("websocket", () => sockets++);
    await explorer.open(gateway.url, "pods", { live: "true" });
    tabs.push(explorer);
  }
  await expect.poll(followed).toBe(8 * 50);
  for (const container of containers) container.log("WARN again");
  for (const explorer of tabs) await explorer.expectCount(100);
  expect(sockets).toBe(8);

  await tabs.pop().page.close();
  await expect.poll(followed).toBe(7 * 50);
  for (const explorer of tabs) await explorer.page.close();
  await expect.poll(() => api.kubelet.open.size).toBe(0);
});

test("context reads past the time range, and a mark outside it leads back to its row", async ({ page, serve }) => {
  const app = await api.addApp("web");
  const ago = (minutes: number) => Date.now() - minutes * 60_000;
  const history = { "days before": 5000, "just before": 123, wanted: 120, "hours after": 2 };
  for (const [text, minutes] of Object.entries(history)) app.log(text, new Date(ago(minutes)).toISOString());
  const gateway = await serve(declaring({ pods: { kind: "kubernetes", connection: { kubeconfig: api.kubeconfig } } }));
  const explorer = new Explorer(page);
  await explorer.open(gateway.url, "pods", { from: String(ago(121)), to: String(ago(119)) });
  await explorer.rows.first().click();
  await explorer.details.getByRole("button", { name: "Context", exact: true }).click();
  const lines = page.getByRole("grid", { name: "Context" }).getByRole("row");
  await expect(lines).toContainText(Object.keys(history));
  await lines.first().getByRole("button", { name: "Mark this row" }).click();
  await page.getByRole("button", { name: "Back to the matches" }).click();
  expect(await explorer.messages()).toEqual(["wanted"]);

  await page.reload();
  await page.getByRole("button", { name: /Not among the rows that were read/ }).click();
  await expect(explorer.details).toContainText("days before");
});
