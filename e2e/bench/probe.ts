import type { Status } from "../../src-worker/engine/api.ts";
import type { Statement } from "../../src-worker/model/dataset.ts";

/** Something to wait for: an element that matches `selector` and, if given, has `text` in it. */
export interface Sight {
  selector: string;
  text?: string;
}

export interface Probe {
  /** The main thread's tasks of 50 ms and more, since this was last emptied. */
  longTasksMs: number[];
  status?: Status;
  engine?: Worker;
  /** The last list of SQL statements that the engine gave the page. */
  statements?: Statement[];
  /** Starts a stopwatch at the next event of this type, or at the start of navigation, and reads it at each sight. */
  watch(event: string, sights: Sight[]): void;
  readings?: Promise<number[]>;
}

/** Runs in the page, ahead of its own scripts, so it can use nothing from this module. */
export function installProbe(): void {
  const probe: Probe = {
    longTasksMs: [],
    watch(event, sights) {
      let startMs = event === "navigation" ? 0 : undefined;
      const start = ({ timeStamp }: Event): void => {
        startMs ??= timeStamp;
      };
      addEventListener(event, start, { capture: true, once: true });
      const reading = ({ selector, text = "" }: Sight): Promise<number> =>
        new Promise((resolve, reject) => {
          setTimeout(() => reject(new Error(`The page never showed ${selector} ${text}`)), 900_000);
          const observer = new MutationObserver(() => {
            if (startMs === undefined || !document.querySelector(selector)?.textContent?.includes(text)) return;
            observer.disconnect();
            // A message sent from a frame's callback is delivered once that frame has been drawn.
            const { port1, port2 } = new MessageChannel();
            port1.onmessage = () => resolve(performance.now() - startMs!);
            requestAnimationFrame(() => port2.postMessage(null));
          });
          observer.observe(document, { subtree: true, childList: true, attributes: true, characterData: true });
        });
      probe.readings = Promise.all(sights.map(reading));
    },
  };
  new PerformanceObserver((list) => {
    probe.longTasksMs.push(...list.getEntries().map(({ duration }) => duration));
  }).observe({ type: "longtask" });

  // The file chooser's input is not in the document, so its event would not reach the window.
  const { click } = HTMLInputElement.prototype;
  HTMLInputElement.prototype.click = function () {
    this.addEventListener("change", () => dispatchEvent(new Event("files")), { capture: true });
    click.call(this);
  };
  window.Worker = class extends Worker {
    constructor(url: string | URL, options?: WorkerOptions) {
      super(url, options);
      if (options?.name === "engine") probe.engine = this;
      this.addEventListener("message", ({ data }) => {
        if (data?.notice === "status") probe.status = data.status;
        if (data?.value?.[0]?.sql) probe.statements = data.value;
      });
    }
  };
  Object.assign(window, { probe });
}
