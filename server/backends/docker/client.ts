import type { IncomingMessage } from "node:http";
import type { RequestOptions } from "node:https";
import { urlToHttpOptions } from "node:url";
import type * as z from "zod";
import type { ConnectionSettings } from "../../../src-worker/model/source/connection.ts";
import { get, messageIn, type Parameters, readJson, withQuery } from "../containers/http.ts";
import { gather } from "../lines/gather.ts";
import { UpstreamError } from "../lines/line-kind.ts";
import { bulkGet } from "./bulk-get.ts";

const ADDRESS_FORMS = "Write unix:///var/run/docker.sock, tcp://host:2375 or https://host:2376";

function optionsFor(settings: ConnectionSettings): RequestOptions {
  const address = settings.address?.trim();
  if (!address) throw new UpstreamError("The connection has no address", ADDRESS_FORMS);
  const socketPath = /^(?:unix:\/\/)?(\/.*)$/.exec(address)?.[1] ?? /^npipe:\/\/(.+)$/.exec(address)?.[1];
  if (socketPath) return { socketPath };

  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url?.hostname || !["tcp:", "http:", "https:"].includes(url.protocol)) {
    throw new UpstreamError(`"${address}" is not the address of a Docker engine`, ADDRESS_FORMS);
  }
  if (url.username || url.password) throw new UpstreamError("An address may hold no user or password", ADDRESS_FORMS);
  const { ca_cert: ca, client_cert: cert, client_key: key, server_name: servername } = settings;
  const secure = url.protocol === "https:" || (url.protocol === "tcp:" && Boolean(ca || cert));
  const { hostname } = urlToHttpOptions(url);
  const port = url.port || (url.protocol === "tcp:" ? (secure ? 2376 : 2375) : undefined);
  if (!secure) return { hostname, port };
  const tls = {
    ca: ca || undefined,
    cert: cert || undefined,
    key: key || undefined,
    servername: servername || undefined,
  };
  return { protocol: "https:", hostname, port, ...tls, rejectUnauthorized: settings.verify !== false };
}

/** The Engine API, read-only. Paths carry no version, so every engine answers with its own. */
export class DockerClient {
  readonly name: string;
  /** The version of Podman's own API, once a reply has shown that the engine is Podman. */
  podmanVersion: string | undefined;
  private readonly options: RequestOptions;

  constructor(settings: ConnectionSettings = {}) {
    this.options = optionsFor(settings);
    this.name = `the Docker engine at ${settings.address}`;
  }

  get product(): string {
    return this.podmanVersion ? "Podman" : "Docker";
  }

  /** A `patient` call waits for its reply however long that takes, as a scan of a long log may. */
  async stream(path: string, parameters: Parameters, signal: AbortSignal, patient = true): Promise<IncomingMessage> {
    const options = { ...this.options, path: withQuery(path, parameters), agent: false };
    const response = await get(this.name, options, signal, patient);
    const status = response.statusCode ?? 0;
    this.podmanVersion ??= /^\d+\.\d+\.\d+/.exec(String(response.headers["libpod-api-version"]))?.[0];
    if (status === 200) return response;
    const message = messageIn(await readJson(this.name, response, signal));
    if (message) throw new UpstreamError(`${this.product} says: ${message}`, undefined, status);
    const hint =
      status === 403
        ? "A socket proxy must let GET /version, /containers and /events through"
        : "Check that the address is that of a Docker engine, and whether it requires TLS";
    throw new UpstreamError(`GET ${path} got HTTP ${status} from ${this.name}`, hint, status);
  }

  /** Like `stream`, for a reply that ends by itself and may have millions of lines. A piece may overwrite the last. */
  async *bulk(path: string, parameters: Parameters, signal: AbortSignal): AsyncGenerator<Buffer> {
    const { socketPath } = this.options;
    if (socketPath && (yield* bulkGet(socketPath, withQuery(path, parameters), signal))) return;
    yield* gather(await this.stream(path, parameters, signal), signal);
  }

  async json<T>(schema: z.ZodType<T>, path: string, parameters: Parameters, signal: AbortSignal): Promise<T> {
    const response = await this.stream(path, parameters, signal, false);
    const result = schema.safeParse(await readJson(this.name, response, signal));
    if (result.success) return result.data;
    throw new UpstreamError(`The reply to GET ${path} is not Docker's`, `Check the address of ${this.name}`, 200);
  }
}
