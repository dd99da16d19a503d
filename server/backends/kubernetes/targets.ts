import * as z from "zod";
import { messageOf, UserError } from "../../../src-worker/model/errors.ts";
import type { ScopeChoice } from "../../../src-worker/model/feed.ts";
import type { ConnectedSource, Source } from "../../../src-worker/model/source/source.ts";
import type { Reach } from "../backend.ts";
import { chosenNames, fitsAny } from "../containers/choice.ts";
import type { Parameters } from "../containers/http.ts";
import { createLimiter, type Limiter } from "../containers/limiter.ts";
import { hasStatus } from "../lines/line-kind.ts";
import { textMasker } from "../lines/masked-text.ts";
import type { Problem } from "../lines/outlet.ts";
import { Cluster } from "./cluster.ts";
import { loadContexts } from "./kubeconfig.ts";
import { type Pod, podSchema, workloadOf } from "./pod.ts";

export const WATCH_SECONDS = 600;
/** When to list again: if watching is forbidden; if a list failed, or new namespaces may come into scope. */
export const [POLL_MS, RETRY_MS] = [5000, 30_000];

const NAMESPACE = /^[a-z0-9][a-z0-9-]{0,62}$/;
const namespaceSchema = z.object({ metadata: z.object({ name: z.string() }) });

/** One list of pods, which a watch can keep current. */
export interface PodList {
  cluster: Cluster;
  path: string;
  version: string | undefined;
  pods: Pod[];
}

export const podsPath = (namespace: string): string => `/api/v1/namespaces/${encodeURIComponent(namespace)}/pods`;

/** Selectors have no "or", so a term that is added can only narrow. */
export const allOf = (...selectors: (string | undefined)[]): string =>
  selectors.filter((text) => text?.trim()).join(",");

/** The pods that both the source's scope and the viewer's choice allow. Feeds and pickers reach a cluster through it. */
export class Targets {
  readonly selectors: Parameters & { fieldSelector: string };
  readonly concurrency: number;
  private readonly scope: NonNullable<Source["scope"]>;
  readonly limit: Limiter;

  private constructor(
    private readonly source: ConnectedSource,
    private readonly choice: ScopeChoice,
    private readonly reach: Reach,
    private readonly filter: (pod: Pod) => boolean,
  ) {
    this.scope = source.scope ?? {};
    this.concurrency = source.connection?.max_concurrent_requests ?? 20;
    this.limit = createLimiter(this.concurrency);
    this.selectors = {
      labelSelector: allOf(this.scope.label_selector, ...(choice.pods_label_selector ?? [])),
      fieldSelector: allOf(this.scope.field_selector, ...(choice.pods_field_selector ?? [])),
    };
  }

  static async of(source: ConnectedSource, choice: ScopeChoice, reach: Reach): Promise<Targets> {
    // The page may have split the filter at its commas, as it does a list of names.
    const text = allOf(...(choice.pods_flyql_filter ?? []));
    const filter = text && (await import("./pod-filter.ts")).compilePodFilter(text, await textMasker(source));
    const [workloads, pods] = [chosenNames(choice, "workloads"), chosenNames(choice, "pods")];
    const isChosen = (pod: Pod): boolean =>
      fitsAny(workloads, workloadOf(pod)) && fitsAny(pods, pod.metadata.name) && (!filter || filter(pod));
    return new Targets(source, choice, reach, isChosen);
  }

  /** Whether the namespaces depend on a list of them, so that new ones may join. */
  get listsNamespaces(): boolean {
    return this.selectsNamespaces || (this.scope.namespaces ?? []).some((name) => name.includes("*"));
  }

  private get selectsNamespaces(): boolean {
    return Boolean(this.scope.namespace_label_selector || this.scope.namespace_field_selector);
  }

  includes(pod: Pod): boolean {
    return this.filter(pod);
  }

  includesContainer(name: string): boolean {
    return fitsAny(this.scope.containers, name) && fitsAny(chosenNames(this.choice, "container"), name);
  }

  /** Reads the kubeconfig anew, since a login may have rewritten it. */
  async clusters(): Promise<Cluster[]> {
    const chosen = chosenNames(this.choice, "contexts");
    const contexts = (await loadContexts(this.source.connection ?? {}, this.reach)).filter(
      ({ name }) => fitsAny(this.scope.contexts, name) && fitsAny(chosen, name),
    );
    if (contexts.length > 0) return contexts.map((context) => new Cluster(context));
    const wanted = chosen.length > 0 ? chosen : (this.scope.contexts ?? []);
    throw new UserError(`The source has no context named ${wanted.join(" or ")}`);
  }

  /** Runs `task` for each item. One failure is a problem; all failing is an error. */
  async each<Item, T>(items: Item[], problems: Problem[], task: (item: Item) => Promise<T[]>): Promise<T[]> {
    const results = await Promise.allSettled(items.map(task));
    const failures = results.flatMap((result) => (result.status === "rejected" ? [result.reason as unknown] : []));
    if (failures.length > 0 && failures.length === items.length) throw failures[0];
    problems.push(...failures.map(messageOf).map((message) => ({ key: message, message })));
    return results.flatMap((result) => (result.status === "fulfilled" ? result.value : []));
  }

  async namespaces(cluster: Cluster, problems: Problem[], signal: AbortSignal): Promise<string[]> {
    const chosen = chosenNames(this.choice, "namespaces");
    const remark = (message: string): number => problems.push({ key: message, message, kind: "remark" });
    let names = chosen.length > 0 ? chosen : (this.scope.namespaces ?? []);
    if (names.length === 0 || names.some((name) => name.includes("*")) || this.selectsNamespaces) {
      const { namespace_label_selector: labelSelector, namespace_field_selector: fieldSelector } = this.scope;
      try {
        const path = "/api/v1/namespaces";
        const { items } = await this.limit(() =>
          cluster.list(namespaceSchema, path, { labelSelector, fieldSelector }, signal),
        );
        names = items.map(({ metadata }) => metadata.name);
      } catch (error) {
        // Without the list there is no telling which namespaces a selector allows.
        if (!hasStatus(error, 403) || this.selectsNamespaces) throw error;
        names = [...names, ...(this.scope.namespaces ?? []), cluster.context.namespace ?? "default"];
        remark(
          `The account of context ${cluster.name} cannot list namespaces. Type the name of any other that it may read`,
        );
      }
    }
    const allowed = [...new Set(names)].filter(
      (name) => NAMESPACE.test(name) && fitsAny(this.scope.namespaces, name) && fitsAny(chosen, name),
    );
    for (const name of chosen) {
      if (!allowed.some((found) => fitsAny([name], found)))
        remark(`The source has no namespace ${name} in ${cluster.name}`);
    }
    return allowed;
  }

  /** The lists hold what the selectors let through; `includes` has the last word on each pod. */
  async podLists(problems: Problem[], signal: AbortSignal): Promise<PodList[]> {
    const list = async (cluster: Cluster, path: string): Promise<PodList[]> => {
      const { items, version } = await this.limit(() => cluster.list(podSchema, path, this.selectors, signal));
      return [{ cluster, path, version, pods: items }];
    };
    const everywhere =
      !this.selectsNamespaces && !this.scope.namespaces?.length && chosenNames(this.choice, "namespaces").length === 0;
    return this.each(await this.clusters(), problems, async (cluster) => {
      try {
        if (everywhere) return await list(cluster, "/api/v1/pods");
      } catch (error) {
        if (!hasStatus(error, 403)) throw error;
      }
      return this.each(await this.namespaces(cluster, problems, signal), problems, (name) =>
        list(cluster, podsPath(name)),
      );
    });
  }
}
