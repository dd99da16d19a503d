import type { Locator, Page } from "@playwright/test";

type Step = "Connection" | "Scope and columns" | "Severity" | "Operators" | "Name" | "Review";

/** The source wizard as a user sees it. */
export class Wizard {
  readonly previewRows: Locator;

  constructor(readonly page: Page) {
    this.previewRows = page.getByRole("table", { name: "Preview" }).locator("tbody tr");
  }

  button(name: string): Locator {
    return this.page.getByRole("button", { name, exact: true });
  }

  field(label: string): Locator {
    return this.page.locator("input, textarea, select").and(this.page.getByLabel(label, { exact: true }));
  }

  /** `Extraction rule 1`, `Remap rule 2`. */
  rule(name: string): Locator {
    return this.page.getByRole("listitem", { name, exact: true });
  }

  async chooseKind(
    kind: "Docker" | "Kubernetes" | "ClickHouse" | "Files" | "SSH" | "Journal" | "OpenSearch" | "Loki" | "VictoriaLogs",
  ): Promise<void> {
    await this.page.getByRole("radio", { name: new RegExp(`^${kind}`) }).click();
  }

  async goTo(step: Step): Promise<void> {
    await this.page.getByRole("navigation", { name: "Steps" }).getByRole("button", { name: step }).click();
  }

  /** A new rule has the focus, so its text is simply typed. */
  async addExtraction(type: "JSON path" | "Regex", text: string): Promise<void> {
    await this.button(`Add ${type} rule`).click();
    await this.page.keyboard.insertText(text);
  }

  async addRemap(pattern: string, level: string): Promise<void> {
    await this.button("Add Remap rule").click();
    await this.page.keyboard.insertText(pattern);
    await this.field("Level").last().fill(level);
    await this.page.keyboard.press("Escape");
  }

  /** For `expect.poll`. */
  previewLevels = (): Promise<(string | null)[]> =>
    this.previewRows.evaluateAll((rows) => rows.map((row) => row.getAttribute("data-severity")));

  async create(name: string): Promise<void> {
    await this.goTo("Name");
    await this.field("Name").fill(name);
    await this.button("Next").click();
    await this.button("Create source").click();
    await this.page.waitForURL(/\/explore/);
  }

  /** From the list of sources or of connections. */
  async act(name: string, action: string): Promise<void> {
    await this.button(`Actions for ${name}`).click();
    await this.page.getByRole("menuitem", { name: action }).click();
  }
}
