import type { IncomingMessage } from "node:http";
import type { RequestOptions } from "node:https";
import { urlToHttpOptions } from "node:url";
import * as z from "zod";
import { get, messageIn, type Parameters, readJson, withQuery } from "../containers/http.ts";
import { hasStatus, UpstreamError } from "../lines/line-kind.ts";
import { Credentials } from "./credentials.ts";
import type { KubeContext } from "./kubeconfig.ts";

const PAGE_SIZE = 500;
const HINTS: Readonly<Record<number, string>> = {
  401: "The credentials are wrong or have expired",
  403: "The account needs list and watch on pods, and get on pods/log",
};

const pageOf = z.object({
  metadata: z.object({ resourceVersion: z.string().optional(), continue: z.string().optional() }),
  items: z.array(z.unknown()).nullable(),
});

/** The API of one context, read-only. */
export class Cluster {
  readonly name: string;
  private readonly credentials: Credentials;
  private readonly what: string;

  constructor(readonly context: KubeContext) {
    this.name = context.name;
    this.credentials = Credentials.of(context);
    this.what = `the API server of context ${context.name}`;
  }

  /** A `patient` call waits for its reply however long that takes, as a followed log that is silent may. */
  async stream(path: string, parameters: Parameters, signal: AbortSignal, patient = true): Promise<IncomingMessage> {
    const { server } = this.context.cluster;
    if (!/^https?:\/\//.test(server) || !URL.canParse(server)) {
      throw new UpstreamError(`Context ${this.name} names no cluster with an http or https server`);
    }
    const target = urlToHttpOptions(new URL(withQuery(server + path, parameters)));
    const send = async (options: Promise<RequestOptions>): Promise<IncomingMessage> =>
      get(this.what, { ...target, ...(await options) }, signal, patient);
    const options = this.credentials.options();
    let response = await send(options);
    if (response.statusCode === 401) {
      response.destroy();
      response = await send(this.credentials.options(options));
    }
    const status = response.statusCode ?? 0;
    if (status === 200) return response;
    const message = messageIn(await readJson(this.what, response, signal)) ?? `HTTP ${status}`;
    throw new UpstreamError(`Context ${this.name} says: ${message}`, HINTS[status], status);
  }

  async json<T>(schema: z.ZodType<T>, path: string, parameters: Parameters, signal: AbortSignal): Promise<T> {
    return this.parse(schema, await readJson(this.what, await this.stream(path, parameters, signal, false), signal));
  }

  /** Every page of a list, with the version from which a watch goes on. */
  async list<T>(
    item: z.ZodType<T>,
    path: string,
    selectors: Parameters,
    signal: AbortSignal,
  ): Promise<{ items: T[]; version?: string }> {
    let items: T[] = [];
    let next: string | undefined;
    for (let restarts = 0; ; ) {
      try {
        const page = await this.json(pageOf, path, { limit: PAGE_SIZE, ...selectors, continue: next }, signal);
        items.push(...(page.items ?? []).map((each) => this.parse(item, each)));
        next = page.metadata.continue;
        if (!next) return { items, version: page.metadata.resourceVersion };
      } catch (error) {
        // The snapshot that the pages came from has expired.
        if (!hasStatus(error, 410) || ++restarts > 2) throw error;
        [items, next] = [[], undefined];
      }
    }
  }

  private parse<T>(schema: z.ZodType<T>, document: unknown): T {
    const result = schema.safeParse(document);
    if (result.success) return result.data;
    throw new UpstreamError(
      `The server of context ${this.name} does not answer as Kubernetes does`,
      "Check its address",
      200,
    );
  }
}
