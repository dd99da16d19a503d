import type { Catalog } from "../../catalog/catalog.ts";
import type { Explorer } from "../state/store.ts";

/** Notes in the audit log that rows are leaving. The viewer's own files, the demo and snapshots are not its concern. */
export async function auditExport(catalog: Catalog, explorer: Explorer, format: string): Promise<void> {
  const { input, record, count, state } = explorer;
  if (input.type !== "gateway" && input.type !== "direct") return;
  await catalog.recordExport(record.slug, { format, rows: count ?? 0, query: state.query });
}
