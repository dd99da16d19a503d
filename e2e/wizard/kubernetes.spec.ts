import { expectAccessible } from "../support/axe.ts";
import { Explorer } from "../support/explorer.ts";
import { expect, test } from "../support/gateway.ts";
import { Kubernetes, mustSkipKubernetes } from "../support/kubernetes.ts";
import { Wizard } from "../support/wizard.ts";

test("an account that cannot list namespaces types one, then picks a workload and the previous run", async ({
  page,
  gateway,
}) => {
  test.skip(mustSkipKubernetes());
  const api = await Kubernetes.start();
  try {
    const token = await api.addAccount({ namespaces: ["shop"] });
    (await api.addApp("web-0", { namespace: "shop", owner: "StatefulSet/web" })).log("INFO serving");
    const database = await api.addApp("db-0", { namespace: "shop", owner: "StatefulSet/db" });
    database.log("FATAL out of memory");
    await database.start();
    database.log("INFO recovered");

    const wizard = new Wizard(page);
    await page.goto(`${gateway.url}sources/new`);
    await wizard.chooseKind("Kubernetes");
    await wizard.field("Kubeconfig").fill(api.kubeconfigText({ token }));
    await wizard.button("Next").click();
    await expect(page.getByRole("group", { name: "namespaces" }).getByRole("status")).toContainText("namespace");
    await wizard.field("Filter namespaces").fill("shop");
    await page.keyboard.press("Enter");
    await wizard.goTo("Review");
    await expect(page.getByRole("main")).toContainText("- shop");
    await expect(page.getByRole("main")).not.toContainText(token);
    await wizard.create("Cluster");

    const explorer = new Explorer(page);
    await explorer.expectCount(2);
    await wizard.button("Scope: All pods").click();
    await page.getByRole("tab", { name: "workloads" }).click();
    await page.getByRole("checkbox", { name: "StatefulSet/db" }).check();
    await page.getByRole("tab", { name: "pods" }).click();
    await expect(page.getByRole("group", { name: "pods" })).toContainText("db-0");
    await expect(page.getByRole("group", { name: "pods" })).not.toContainText("web-0");
    await page.getByRole("tab", { name: "selectors" }).click();
    await expect(page.getByText("Pods that match now: db-0.")).toBeVisible();
    await wizard.field("Label selector").fill("app in (web");
    await expect(page.getByRole("tabpanel").getByRole("alert")).toContainText("unable to parse requirement");
    await wizard.field("Label selector").clear();
    await page.getByRole("checkbox", { name: "previous run" }).check();
    await expectAccessible(page);
    await wizard.button("Apply").click();
    await expect.poll(() => explorer.messages()).toEqual(["recovered", "out of memory"]);
  } finally {
    await api.stop();
  }
});
