import type { TableDataset } from "../model/dataset.ts";
import type { Source } from "../model/source/source.ts";
import type { Client } from "./connection/client.ts";
import { openDataset } from "./dataset/table-dataset.ts";
import { answer } from "./queries/answer.ts";
import { readLayout } from "./schema/layout.ts";

/** A table whose statements are written and sent from this thread. */
export async function openConnected(client: Client, source: Source, signal: AbortSignal): Promise<TableDataset> {
  const layout = await readLayout(client, source, signal);
  return openDataset((request, cancel) => answer(client, layout, request, cancel), signal);
}
