import * as z from "zod";
import { showsEvents } from "../../../src-worker/model/container-events.ts";
import type { ScopeChoice, StreamInfo } from "../../../src-worker/model/feed.ts";
import type { ConnectedSource } from "../../../src-worker/model/source/source.ts";
import { Doorbell, sleep } from "../../../src-worker/model/waiting.ts";
import { chosenNames, fitsAny } from "../containers/choice.ts";
import type { Container, ContainerState, Fleet, Listing, LogRun } from "../containers/container.ts";
import { readJsonLines } from "../containers/http.ts";
import { hasStatus } from "../lines/line-kind.ts";
import { DockerClient } from "./client.ts";
import { type DockerContainer, listContainers } from "./containers.ts";
import { framedDecoder, PIECE_BYTES, terminalDecoder } from "./decoders.ts";
import { DockerEvents } from "./events.ts";

/** As Docker and Podman call it. */
const REMOVALS = ["destroy", "remove"];
const EVENT_FILTERS = JSON.stringify({ type: ["container"], event: ["start", "die", "rename", ...REMOVALS] });
const WHOLE_LINES = { stdout: 1, stderr: 1, timestamps: 1 };
/** Events make a listing immediate. This covers a proxy that lets none through. */
const RELIST_MS = 5000;

const inspection = z.object({
  State: z.object({ Status: z.string(), Running: z.boolean(), FinishedAt: z.string().optional() }),
  Config: z.object({ Tty: z.boolean().optional() }),
  HostConfig: z.object({ LogConfig: z.object({ Type: z.string() }).nullish() }).nullish(),
});

const event = z.object({ Action: z.string(), Actor: z.object({ ID: z.string() }) });

function infoOf({ id, name, state, labels }: DockerContainer): StreamInfo {
  const columns = {
    container_name: name,
    container_id: id,
    container_short_id: id.slice(0, 12),
    status: state,
    labels,
  };
  return { key: id, label: name, framing: "container", columns };
}

function runOf(client: DockerClient, path: string, { State, Config }: z.output<typeof inspection>): LogRun {
  const { podmanVersion } = client;
  const terminal = Config.Tty ?? false;
  // Only Podman's own route frames a terminal's output. Without frames its pieces' times would stand inside the lines.
  const logs = podmanVersion && terminal ? `/v${podmanVersion}/libpod${path}/logs` : `${path}/logs`;
  const run = {
    live: State.Running && State.Status !== "restarting",
    startSeconds: 0,
    open: (query, abort) => client.stream(logs, { ...WHOLE_LINES, ...query }, abort),
    readInBulk: (query, abort) => client.bulk(logs, { ...WHOLE_LINES, ...query }, abort),
  } satisfies Partial<LogRun>;
  if (podmanVersion) {
    // Podman stores any unfinished write as a piece, and with `tail` 4.3 joins that to the line before it.
    const framing = { smallestPieceBytes: 0, terminal };
    return { ...run, smallestPieceBytes: undefined, decoder: (writer) => framedDecoder(writer, framing) };
  }
  const rerun = Date.parse(State.FinishedAt ?? "") > 0;
  return {
    ...run,
    smallestPieceBytes: PIECE_BYTES,
    decoder: (writer) => (terminal ? terminalDecoder(writer, rerun) : framedDecoder(writer)),
  };
}

function toContainer(client: DockerClient, container: DockerContainer): Container {
  const path = `/containers/${container.id}`;
  return {
    info: infoOf(container),
    revision: container.state,
    async look(_again, signal): Promise<ContainerState | null> {
      // The reply with the log does not say whether it is framed. Only the container's settings do.
      const found = await client.json(inspection, `${path}/json`, {}, signal).catch((error: unknown) => {
        if (!hasStatus(error, 404)) throw error;
      });
      if (!found || found.State.Status === "removing") return null;
      const info = infoOf({ ...container, state: found.State.Status });
      if (found.HostConfig?.LogConfig?.Type === "none")
        return { info, runs: [], remark: `${info.label} keeps no logs: its log driver is none` };
      return { info, runs: found.State.Status === "created" ? [] : [runOf(client, path, found)] };
    },
  };
}

export function dockerFleet(source: ConnectedSource, choice: ScopeChoice): Fleet {
  const client = new DockerClient(source.connection);
  const chosen = chosenNames(choice, "container");
  const isMeant = (text: string, { id, name }: DockerContainer): boolean =>
    fitsAny([text], name) || (text.length >= 12 && id.startsWith(text));
  /** Events seen for each container, since one that restarts between two listings looks unchanged. */
  const happenings = new Map<string, number>();
  const concurrency = source.connection?.max_concurrent_requests ?? 8;
  const events = showsEvents(source, choice) ? new DockerEvents(client, concurrency) : undefined;

  async function list(signal: AbortSignal): Promise<Listing> {
    const all = await listContainers(client, source, signal);
    const containers = all
      .filter((container) => chosen.length === 0 || chosen.some((text) => isMeant(text, container)))
      .map((container) => toContainer(client, container));
    for (const container of containers) container.revision += ` ${happenings.get(container.info.key) ?? 0}`;
    events?.note(containers.map(({ info }) => info));
    const missing = chosen.filter((text) => !all.some((container) => isMeant(text, container)));
    const messages = missing.map((text) => `The source has no container named ${text}`);
    if (all.length === 0) messages.push("No container is within the source's scope");
    return { containers, problems: messages.map((message) => ({ key: message, message, kind: "remark" })) };
  }

  async function listen(changed: Doorbell, signal: AbortSignal): Promise<void> {
    const response = await client.stream("/events", { filters: EVENT_FILTERS }, signal);
    changed.ring();
    for await (const events of readJsonLines(response, signal)) {
      for (const { Action, Actor } of events.flatMap((document) => event.safeParse(document).data ?? [])) {
        if (REMOVALS.includes(Action)) happenings.delete(Actor.ID);
        else happenings.set(Actor.ID, (happenings.get(Actor.ID) ?? 0) + 1);
      }
      changed.ring();
    }
  }

  return {
    concurrency,
    events,
    list,
    async watch(onListing, signal) {
      const changed = new Doorbell();
      const stop = new AbortController();
      let listening = true;
      listen(changed, stop.signal)
        .then(() => false)
        .catch((error: unknown) => hasStatus(error, 401, 403, 404, 405))
        .then((refused) => {
          listening = refused;
          changed.ring();
        });
      try {
        do {
          await onListing(await list(signal));
          await sleep(100, signal);
          await changed.wait(signal, RELIST_MS);
        } while (listening);
      } finally {
        stop.abort();
      }
    },
  };
}
