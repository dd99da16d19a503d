/// <reference types="vite/types/importMeta.d.ts" />
import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
import * as z from "zod";
import { UserError } from "../../src-worker/model/errors.ts";
import { type ConnectedSource, parseSource, type Source } from "../../src-worker/model/source/source.ts";
import type { Backend } from "../backends/backend.ts";

const modules = import.meta.glob<Record<string, unknown>>([
  "../../src-worker/engine/check-source.ts",
  "../../src-worker/pipeline/source-file.ts",
  "../backends/line-backends.ts",
  "../backends/clickhouse/{backend,demo}.ts",
  "../streams/socket.ts",
]);

async function find<T>(name: string, file: string): Promise<T | undefined> {
  const load = Object.entries(modules).find(([path]) => path.endsWith(file))?.[1];
  return (await load?.())?.[name] as T | undefined;
}

export async function checkSource(source: Source): Promise<void> {
  await (await find<(source: Source) => Promise<void>>("checkSource", "check-source.ts"))?.(source);
}

type Parsed = { sources: Source[]; warnings: string[] };
export async function parseSourceFile(text: string, path: string): Promise<Parsed> {
  const parse = await find<(text: string, path: string) => Parsed>("parseSourceFile", "source-file.ts");
  return parse?.(text, path) ?? { sources: [parseSource((await import("yaml")).parse(text))], warnings: [] };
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
  const backend = (await find<Record<string, Backend>>("lineBackends", "line-backends.ts"))?.[kind];
  if (!backend) throw new UserError(`This build has no ${kind} back end`);
  return backend;
}

type Demo = { source: Source; stop(): Promise<void> } | null;
export async function startDemoTable(): Promise<Demo> {
  return (await find<() => Promise<Demo>>("startDemoTable", "demo.ts"))?.() ?? null;
}

export interface StreamServer {
  handleUpgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void;
  recheck(): Promise<void>;
  close(): unknown;
}
export async function createStreamServer(options: object): Promise<StreamServer> {
  const create = await find<(options: object) => StreamServer>("createStreamServer", "socket.ts");
  return create?.(options) ?? { handleUpgrade: (_, socket) => socket.destroy(), recheck: async () => {}, close() {} };
}
