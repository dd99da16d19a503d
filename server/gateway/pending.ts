/// <reference types="vite/types/importMeta.d.ts" />
import * as z from "zod";
import { UserError } from "../../src-worker/model/errors.ts";
import type { ConnectedSource, Source } from "../../src-worker/model/source/source.ts";
import type { Backend } from "../backends/backend.ts";
import { lineBackends } from "../backends/line-backends.ts";

const modules = import.meta.glob<Record<string, unknown>>([
  "../backends/clickhouse/{backend,demo}.ts",
]);

async function find<T>(name: string, file: string): Promise<T | undefined> {
  const load = Object.entries(modules).find(([path]) => path.endsWith(file))?.[1];
  return (await load?.())?.[name] as T | undefined;
}

type Table = Backend & {
  answer(source: ConnectedSource, body: unknown, rights: { rawSql: boolean }, signal: AbortSignal): Promise<Response>;
};
export const tableRequestSchema = z.unknown();
export async function tableBackend(): Promise<Table> {
  const backend = await find<Table>("clickhouseBackend", "clickhouse/backend.ts");
  if (!backend) throw new UserError("This build has no ClickHouse back end");
  return backend;
}

export async function backendFor({ kind }: Source): Promise<Backend> {
  if (kind === "clickhouse") return tableBackend();
  return lineBackends[kind];
}

type Demo = { source: Source; stop(): Promise<void> } | null;
export async function startDemoTable(): Promise<Demo> {
  return (await find<() => Promise<Demo>>("startDemoTable", "demo.ts"))?.() ?? null;
}
