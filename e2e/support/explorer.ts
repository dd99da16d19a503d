import { expect, type Locator, type Page } from "@playwright/test";

interface ShownRow {
  /** From 0, among all matches. */
  index: number;
  time: string;
  severity: string;
  /** One for each chosen field. */
  cells: string[];
}

const toNumber = (text: string): number => Number(text.replace(/\D/g, ""));

/** The explorer as a user sees it. Every action waits until the screen has caught up with it. */
export class Explorer {
  readonly grid: Locator;
  /** The rows that are drawn, without the header. */
  readonly rows: Locator;
  readonly queryBox: Locator;
  readonly fieldsBox: Locator;
  readonly histogram: Locator;
  readonly details: Locator;
  readonly statusBar: Locator;

  constructor(readonly page: Page) {
    this.grid = page.getByRole("grid", { name: "Logs" });
    this.rows = this.grid.locator("[role=row][data-severity]");
    this.queryBox = page.getByLabel("Query", { exact: true });
    this.fieldsBox = page.getByLabel("Fields", { exact: true });
    this.histogram = page.getByRole("slider", { name: "Histogram" });
    this.details = page.getByRole("complementary", { name: "Row details" });
    this.statusBar = page.getByRole("contentinfo");
  }

  /** `home` is the gateway's URL, and `parameters` are the explorer's own. */
  async open(home: string, slug: string, parameters: Record<string, string> = {}): Promise<void> {
    await this.page.goto(`${home}sources/${slug}/explore?${new URLSearchParams({ v: "2", ...parameters })}`);
    await this.settled();
  }

  /** Loading has ended, and everything on screen answers the URL. A live tail is settled once it has caught up. */
  async settled(timeout = 60_000): Promise<void> {
    await this.page.locator("[data-settled=true]").waitFor({ state: "attached", timeout });
  }

  parameter(name: string): string | null {
    return new URLSearchParams(this.page.url().split("?")[1]).get(name);
  }

  /** The matches, as the grid reports them. */
  async count(): Promise<number> {
    await this.settled();
    return Number(await this.grid.getAttribute("aria-rowcount")) - 1;
  }

  async expectCount(matches: number): Promise<void> {
    await expect(this.grid).toHaveAttribute("aria-rowcount", String(matches + 1));
  }

  async shownRows(): Promise<ShownRow[]> {
    await this.settled();
    return this.rows.evaluateAll((rows) =>
      rows.map((row) => {
        const [time = "", , ...cells] = Array.from(row.children, (cell) => cell.textContent ?? "");
        const severity = row.getAttribute("data-severity") ?? "";
        return { index: Number(row.getAttribute("aria-rowindex")) - 2, time, severity, cells };
      }),
    );
  }

  /** The last column of each drawn row, which is the body unless the fields say otherwise. */
  async messages(): Promise<string[]> {
    return (await this.shownRows()).map(({ cells }) => cells.at(-1) ?? "");
  }

  /** The same as they were written. It leaves the rows raw. */
  async rawLines(): Promise<string[]> {
    if (this.parameter("raw") !== "true") await this.page.getByRole("button", { name: "Raw", exact: true }).click();
    return this.messages();
  }

  async search(query: string): Promise<void> {
    await this.submit(this.queryBox, query);
  }

  async setFields(fields: string): Promise<void> {
    await this.submit(this.fieldsBox, fields);
  }

  /** The histogram's total for each series. */
  async legend(): Promise<Record<string, number>> {
    await this.settled();
    const entries = await this.page
      .getByRole("list", { name: "Legend" })
      .getByRole("listitem")
      .evaluateAll((items) =>
        items.map((item) => Array.from(item.querySelectorAll(":scope > * > span"), (part) => part.textContent ?? "")),
      );
    return Object.fromEntries(entries.map(([label = "", total = ""]) => [label, toNumber(total)]));
  }

  /** Drags across the histogram, between two shares of its width. */
  async dragHistogram(from: number, to: number): Promise<void> {
    const { x, y, width, height } = (await this.histogram.boundingBox())!;
    await this.page.mouse.move(x + width * from, y + height / 2);
    await this.page.mouse.down();
    await this.page.mouse.move(x + width * to, y + height / 2, { steps: 3 });
    await this.page.mouse.up();
    await this.settled();
  }

  async showTab(name: "Logs" | "Patterns" | "What changed" | "Stats"): Promise<void> {
    await this.page.getByRole("tab", { name }).click();
    await this.settled();
  }

  /** Drags the scrollbar to its end. */
  async scrollToEnd(): Promise<void> {
    const lastRow = this.grid.locator(`[aria-rowindex="${(await this.count()) + 1}"]`);
    await this.grid.evaluate((grid) => grid.scrollTo({ top: grid.scrollHeight }));
    await expect(lastRow).toBeInViewport();
    await this.settled();
  }

  /** The counts of a field's facet, "other values" included. It opens the sidebar and the field where needed. */
  async facetCounts(field: string): Promise<number[]> {
    if (this.parameter("facets") !== "true") await this.page.getByRole("button", { name: "Facets" }).click();
    const toggle = this.page
      .getByRole("complementary", { name: "Facets" })
      .getByRole("button", { name: field, exact: true });
    if ((await toggle.getAttribute("aria-expanded")) === "false") await toggle.click();
    return this.countsIn(this.page.getByRole("list", { name: `Values of ${field}`, exact: true }));
  }

  async patternCounts(): Promise<number[]> {
    await this.showTab("Patterns");
    return this.countsIn(this.page.getByRole("table", { name: "Patterns" }));
  }

  async share(item: string): Promise<void> {
    await this.page.getByRole("button", { name: "Share" }).click();
    await this.page.getByRole("menuitem", { name: item, exact: true }).click();
  }

  async copyLink({ pinned = false } = {}): Promise<string> {
    return this.copied(() => this.share(pinned ? "Copy link with the time pinned" : "Copy link"));
  }

  /** What `action` puts on the clipboard. */
  async copied(action: () => Promise<void>): Promise<string> {
    await this.page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    await this.page.bringToFront();
    const read = (): Promise<string> => this.page.evaluate(() => navigator.clipboard.readText());
    await this.page.evaluate(() => navigator.clipboard.writeText(""));
    await action();
    await expect.poll(read).not.toBe("");
    return read();
  }

  /** The text of an export, by the format's label: NDJSON, CSV, Text, OTLP JSON or Dynatrace lines. */
  async exportAs(format: string): Promise<string> {
    await this.share("Export…");
    const dialog = this.page.getByRole("dialog", { name: "Export" });
    await dialog.getByRole("radio", { name: format, exact: true }).check();
    const download = this.page.waitForEvent("download");
    await dialog.getByRole("button", { name: "Export" }).click();
    return Buffer.concat(await (await (await download).createReadStream()).toArray()).toString();
  }

  private async submit(box: Locator, text: string): Promise<void> {
    await box.fill(text);
    // Plain Enter would take a completion, if one happened to be open.
    await box.press("ControlOrMeta+Enter");
    await this.settled();
  }

  private async countsIn(list: Locator): Promise<number[]> {
    await list.waitFor();
    await this.settled();
    return list
      .locator("[data-count]")
      .evaluateAll((items) => items.map((item) => Number(item.getAttribute("data-count"))));
  }
}
