import { readFileSync } from "node:fs";
import { type Browser, chromium, type Page } from "@playwright/test";
import type { Status } from "../../src-worker/engine/api.ts";
import type { Statement } from "../../src-worker/model/dataset.ts";
import { SIGNAL_ARGUMENT } from "../../src-worker/model/worker-calls.ts";
import { Explorer } from "../support/explorer.ts";
import { findChromium } from "../support/programs.ts";
import { installProbe, type Probe, type Sight } from "./probe.ts";

declare const probe: Probe;
declare const gc: () => void;

/** A new Chromium is busy with itself for about this long. */
export const START_UP_MS = 2000;

/** For work on the largest log. */
export const PATIENCE_MS = 900_000;

export const FIRST_ROWS: Sight = { selector: "[role=row][data-severity]" };
export const settledOn = (matches: number): Sight => ({
  selector: `[data-settled=true] [role=grid][aria-rowcount="${matches + 1}"]`,
});

interface PageInternals {
  delegate: { _networkManager: { _sessions: Map<{ send(method: string): Promise<unknown> }, unknown> } };
}

/** A page in a browser of its own, so that no earlier run leaves it compiled code or garbage. */
export class Tab {
  readonly explorer: Explorer;

  constructor(
    private readonly browser: Browser,
    readonly page: Page,
  ) {
    this.explorer = new Explorer(page);
  }

  /**
   * Playwright has the browser copy every WebSocket frame to it, which costs more than the page's own work on a frame.
   * It has no switch for that, so this reaches into it.
   */
  async stopNetworkRecording(): Promise<void> {
    const { _connection: connection } = this.page as unknown as { _connection: { toImpl(page: Page): PageInternals } };
    const sessions = connection.toImpl(this.page).delegate._networkManager._sessions.keys();
    await Promise.all([...sessions].map((session) => session.send("Network.disable")));
  }

  /** The milliseconds from the `event` that `action` causes until each sight has been painted. */
  async time(event: string, action: () => Promise<unknown>, ...sights: Sight[]): Promise<number[]> {
    // People pause between actions, and the page is then at rest.
    await this.page.waitForTimeout(600);
    await this.page.evaluate((watched) => probe.watch(watched.event, watched.sights), { event, sights });
    await action();
    return this.page.evaluate(() => probe.readings!);
  }

  /** Like `time`, for choosing files with the button of this name. */
  async timeOpening(button: RegExp, paths: string[], ...sights: Sight[]): Promise<number[]> {
    await this.page.waitForTimeout(START_UP_MS);
    const chooser = this.page.waitForEvent("filechooser");
    await this.page.getByRole("button", { name: button }).click();
    await this.takeLongestTaskMs();
    return this.time("files", async () => (await chooser).setFiles(paths), ...sights);
  }

  /** Like `time`, from the start of a navigation. */
  async timeVisit(url: string, ...sights: Sight[]): Promise<number[]> {
    await this.page.waitForTimeout(START_UP_MS);
    await this.page.addInitScript((watched) => probe.watch("navigation", watched), sights);
    await this.page.goto(url, { waitUntil: "commit" });
    return this.page.evaluate(() => probe.readings!);
  }

  /** Like `time`, for replacing the query. */
  async timeQuery(query: string, ...sights: Sight[]): Promise<number[]> {
    await this.explorer.queryBox.click();
    await this.page.keyboard.press("ControlOrMeta+a");
    return this.time("beforeinput", () => this.page.keyboard.insertText(query), ...sights);
  }

  /** Calls the page's engine in Comlink's wire format, and gives the reply with how long it took to come. */
  async timeCall<T>(method: string, ...args: unknown[]): Promise<{ ms: number; value: T }> {
    await this.page.waitForTimeout(600);
    return this.page.evaluate(
      (values) =>
        new Promise((resolve, reject) => {
          const startMs = performance.now();
          const id = `bench ${startMs}`;
          probe.engine!.addEventListener("message", ({ data }) => {
            if (data?.id !== id) return;
            if (data.type === "RAW") resolve({ ms: performance.now() - startMs, value: data.value });
            else reject(new Error(data.value.value.message));
          });
          const argumentList = values.map((value) => ({ type: "RAW", value }));
          probe.engine!.postMessage({ id, type: "APPLY", path: ["call"], argumentList });
        }),
      [-1, method, ...args, SIGNAL_ARGUMENT],
    );
  }

  /** Zero when no task has reached 50 ms since the last call. */
  takeLongestTaskMs(): Promise<number> {
    return this.page.evaluate(() => Math.max(0, ...probe.longTasksMs.splice(0)));
  }

  status(): Promise<Status> {
    return this.page.evaluate(() => probe.status!);
  }

  async statements(): Promise<Statement[]> {
    await this.page.getByRole("button", { name: "Show SQL" }).click();
    await this.page
      .getByRole("dialog")
      .getByText(/SELECT|_search/)
      .first()
      .waitFor();
    return this.page.evaluate(() => probe.statements!);
  }

  /** What the page's process, worker included, holds after garbage collection, as the kernel counts it. */
  async memoryBytes(): Promise<number> {
    for (const _pass of [1, 2]) {
      await Promise.all([
        this.page.evaluate(() => gc()),
        ...this.page.workers().map((worker) => worker.evaluate(() => gc())),
      ]);
      await this.page.waitForTimeout(1000);
    }
    return this.kernelFigure("RssAnon");
  }

  /** The most that the page's process has ever had in memory, with the browser's own code and all garbage. */
  peakMemoryBytes(): Promise<number> {
    return this.kernelFigure("VmHWM");
  }

  private async kernelFigure(name: string): Promise<number> {
    const { processInfo } = await (await this.browser.newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
    const kilobytes = (id: number): number =>
      Number(new RegExp(`${name}:\\s*(\\d+)`).exec(readFileSync(`/proc/${id}/status`, "utf8"))![1]);
    return 1024 * Math.max(...processInfo.filter(({ type }) => type === "renderer").map(({ id }) => kilobytes(id)));
  }
}

/** Without a folder for its profile the tab is a private one, whose storage is in the browser's memory. */
export async function inTab<T>(use: (tab: Tab) => Promise<T>, profile?: string): Promise<T> {
  const launch = { executablePath: findChromium(), args: ["--js-flags=--expose-gc"] };
  const screen = { viewport: { width: 1440, height: 900 }, timezoneId: "UTC" };
  const context = profile
    ? await chromium.launchPersistentContext(profile, { ...launch, ...screen })
    : await (await chromium.launch(launch)).newContext(screen);
  const browser = context.browser()!;
  try {
    const page = await context.newPage();
    page.setDefaultTimeout(180_000);
    // The TypeScript runner wraps functions in a helper that the page lacks.
    await page.addInitScript(`globalThis.__name = (fn) => fn; (${installProbe})()`);
    return await use(new Tab(browser, page));
  } finally {
    await browser.close();
  }
}
