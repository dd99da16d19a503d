import { expect, it } from "vitest";
import { describeScope } from "../kinds/kinds.ts";
import { groupChoices, UNLISTED } from "./choices.ts";

const ITEMS = [
  { value: "web", group: "shop", state: "running", labels: { tier: "front" } },
  { value: "cron", state: "exited" },
  { value: "db", group: "shop", state: "exited" },
];

const grouped = (chosen: string[], filter: string) =>
  groupChoices(ITEMS, chosen, filter).map(([heading, items]) => `${heading}: ${items.map(({ value }) => value)}`);

it("filters by state, project and labels", () => {
  expect(grouped([], "SHOP exited")).toEqual(["shop: db"]);
  expect(grouped([], "tier=front")).toEqual(["shop: web"]);
});

it("keeps a chosen name that is no longer listed", () => {
  expect(grouped(["gone", "db"], "")).toEqual([`${UNLISTED}: gone`, "shop: web,db", ": cron"]);
});

it("sums a choice up", () => {
  expect(describeScope("docker", {})).toBe("All containers");
  expect(describeScope("file", { file: ["/var/log/app.log"] })).toBe("app.log");
  expect(describeScope("kubernetes", { namespaces: ["prod"], pods: ["a", "b", "c"], previous: ["true"] })).toBe(
    "prod / 3 pods, previous run",
  );
});
