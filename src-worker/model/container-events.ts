import type { ScopeChoice } from "./feed.ts";

/** What a container engine or a cluster says of a container, shown as rows among its lines. */

export const EVENTS_KEY = "events";

/** A source that says `events: false` allows none. Otherwise the viewer's choice wins over the source's. */
export function showsEvents({ events }: { events?: boolean }, choice: ScopeChoice): boolean {
  const chosen = choice[EVENTS_KEY]?.[0];
  return events !== false && (chosen === undefined ? events === true : chosen === "true");
}

export function eventText(system: "Docker" | "Kubernetes", reason: string, message: string): string {
  return `${system} event ${reason}${message && `: ${message}`}`;
}

export function isEvent(text: string): boolean {
  return /^(?:Docker|Kubernetes) event /.test(text);
}

/** A run that ends with the code 0 is a job that is done, and `Killing` alone may be a scaling down. */
const ENDS_RUN =
  /^(?:Docker event (?:oom|restart|die(?!: exited with code 0$))|Kubernetes event (?:OOMKilled|Error|ContainerCannotRun|Evicted|Preempted|BackOff(?=: Back-off restarting)|Killing(?=: .*will be restarted)))\b/;

/** Whether a row is an event which says that a container crashed, was killed or was restarted. */
export function endsRun(text: string): boolean {
  return ENDS_RUN.test(text);
}

export function isOutOfMemory(text: string): boolean {
  return /^\w+ event (?:oom|OOMKilled)\b/.test(text);
}
