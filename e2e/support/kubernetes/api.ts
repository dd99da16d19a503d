import type { ServerResponse } from "node:http";
import type { LogLine, PodEvent, StandInCluster, StandInPod } from "./cluster.ts";
import { Refused, type Selectable, selectorOf } from "./selectors.ts";

/** What an account may do. An empty object allows everything. */
export interface Account {
  /** It may read pods in these only, and may not list namespaces. */
  namespaces?: string[];
  denied?: ("watch" | "log")[];
}

export interface Call {
  cluster: StandInCluster;
  account: Account;
  url: URL;
  response: ServerResponse;
  /** The most items in a page, whatever the client asks for. */
  pageSize: number;
}

const resource = (name: string, kind: string, namespaced: boolean): object => ({
  name,
  singularName: "",
  kind,
  namespaced,
  verbs: ["get", "list", "watch"],
});

const DISCOVERY: Record<string, object> = {
  "/version": { major: "1", minor: "32", gitVersion: "v1.32.0" },
  "/api": { kind: "APIVersions", versions: ["v1"] },
  "/apis": { kind: "APIGroupList", apiVersion: "v1", groups: [] },
  "/api/v1": {
    kind: "APIResourceList",
    groupVersion: "v1",
    resources: [
      resource("namespaces", "Namespace", false),
      resource("pods", "Pod", true),
      resource("pods/log", "Pod", true),
    ],
  },
};

export function sendJson(response: ServerResponse, code: number, body: object): void {
  response.writeHead(code, { "content-type": "application/json" }).end(JSON.stringify(body));
}

function sendList(
  { cluster, url: { searchParams: query }, response, pageSize }: Call,
  kind: string,
  all: Selectable[],
): void {
  const items = all.filter(selectorOf(query));
  const start = Number(query.get("continue"));
  const end = query.has("limit") ? start + Math.min(pageSize, Number(query.get("limit"))) : items.length;
  const metadata = {
    resourceVersion: String(cluster.history.length),
    continue: end < items.length ? String(end) : undefined,
  };
  sendJson(response, 200, { apiVersion: "v1", kind, metadata, items: items.slice(start, end) });
}

function sendWatch({ cluster, url: { searchParams: query }, response }: Call, namespace: string | undefined): void {
  const selects = selectorOf(query);
  const send = (event: PodEvent): void => {
    if (response.writableEnded || !selects(event.object)) return;
    if ((namespace ?? event.object.metadata.namespace) === event.object.metadata.namespace)
      response.write(`${JSON.stringify(event)}\n`);
  };
  response.writeHead(200, { "content-type": "application/json" }).flushHeaders();
  cluster.history.slice(Number(query.get("resourceVersion"))).forEach(send);
  cluster.on("pod", send);
  response.on("close", () => cluster.off("pod", send));
}

function sendLog({ cluster, url: { searchParams: query }, response }: Call, pod: StandInPod): void {
  const name = query.get("container") ?? "app";
  const container = pod.containers.find((each) => each.name === name);
  if (!container) throw new Refused(400, `container ${name} is not valid for pod ${pod.name}`);
  if (container.failure) throw new Refused(500, container.failure);
  const previous = query.get("previous") === "true" || "waiting" in container.state;
  if (previous && !container.lastState) {
    const waiting = `container "${name}" in pod "${pod.name}" is waiting to start`;
    throw new Refused(
      400,
      "waiting" in container.state ? waiting : `previous terminated container "${name}" not found`,
    );
  }
  const lines = previous ? container.previousLines : container.lines;
  // The API's times have whole seconds only.
  const sinceMs = Math.floor(Date.parse(query.get("sinceTime") ?? "1970-01-01T00:00:00Z") / 1000) * 1000;
  const format = ({ time, text }: LogLine): string =>
    Date.parse(time) < sinceMs ? "" : query.get("timestamps") === "true" ? `${time} ${text}` : text;
  let sent = query.has("tailLines") ? Math.max(0, lines.length - Number(query.get("tailLines"))) : 0;
  const send = (): void => {
    if (response.writableEnded) return;
    if (sent < lines.length) response.write(lines.slice(sent).map(format).join(""));
    sent = lines.length;
    const live = lines === container.lines && "running" in container.state && cluster.pods.has(pod);
    if (!(live && query.get("follow") === "true")) response.end();
  };
  response.writeHead(200, { "content-type": "text/plain" }).flushHeaders();
  container.on("change", send);
  response.on("close", () => container.off("change", send));
  send();
}

const ROUTE = /^\/api\/v1(?:\/namespaces\/([^/]+))?\/pods(?:\/([^/]+)(\/log)?)?$/;

function answerForPods(call: Call): void {
  const { cluster, account, url, response } = call;
  const [route, namespace, name, log] = ROUTE.exec(url.pathname) ?? [];
  if (!route) throw new Refused(404, "the server could not find the requested resource");
  const action = log ? "log" : url.searchParams.get("watch") === "true" ? "watch" : undefined;
  if (
    (account.namespaces && !account.namespaces.includes(namespace ?? "")) ||
    (action && account.denied?.includes(action))
  ) {
    const place = namespace ? `in the namespace "${namespace}"` : "at the cluster scope";
    throw new Refused(403, `pods is forbidden: cannot read "pods${log ?? ""}" ${place}`);
  }
  const pods = [...cluster.pods].filter((pod) => (namespace ?? pod.namespace) === pod.namespace);
  const objects = pods.map((pod) => pod.toJSON());
  const pod = pods.find((each) => each.name === name);
  if (action === "watch") sendWatch(call, namespace);
  else if (name === undefined) sendList(call, "PodList", objects);
  else if (!pod) throw new Refused(404, `pods "${name}" not found`);
  else if (log) sendLog(call, pod);
  else sendJson(response, 200, pod);
}

/** Answers one GET of an authenticated account, or throws `Refused`. */
export function answer(call: Call): void {
  const { cluster, account, url, response } = call;
  const document = DISCOVERY[url.pathname.replace(/\/$/, "")];
  const namespaces = [...cluster.namespaces].map(([name, labels]) => ({ metadata: { name, labels } }));
  if (document) sendJson(response, 200, document);
  else if (url.pathname !== "/api/v1/namespaces") answerForPods(call);
  else if (account.namespaces) throw new Refused(403, "namespaces is forbidden: cannot list them at the cluster scope");
  else sendList(call, "NamespaceList", namespaces);
}
