import type { Catalog } from "../../catalog/catalog.ts";
import type { Explorer } from "../state/store.ts";

/** Notes in the audit log that rows are leaving. The viewer's own files, the demo and snapshots are not its concern. */
export async function auditExport(catalog: Catalog, explorer: Explorer, format: string): Promise<void> {
  const { input, record, count, state } = explorer;
  const read = input.type === "merged" ? input.parts.found : [{ source: record.source, input }];
  for (const { source } of read.filter((part) => ["gateway", "direct"].includes(part.input.type))) {
    const through = source.slug === record.slug ? "" : `(merged in ${record.slug}) `;
    await catalog.recordExport(source.slug ?? "", { format, rows: count ?? 0, query: through + state.query });
  }
}
