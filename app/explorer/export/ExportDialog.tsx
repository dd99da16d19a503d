import { Button, Radio, SegmentedControl, Stack, Text } from "@mantine/core";
import { notifications } from "@mantine/notifications";
import { type ReactElement, useState } from "react";
import type { ExportFormat, MetricsFormat } from "../../../src-worker/engine/api.ts";
import { hasGrouping, splitAtGrouping } from "../../../src-worker/language/edit-query.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { useCatalog } from "../../catalog/hooks.ts";
import { engine } from "../../engine/client.ts";
import { download } from "../../shell/local-files.ts";
import { HISTOGRAM_BUCKETS } from "../chart/plot.ts";
import { Dialog } from "../dialogs/Dialog.tsx";
import { withFixedFields } from "../grid/field-list.ts";
import { shownFieldsOf } from "../grid/use-shown-fields.ts";
import { useExplorer, useExplorerStore, useSetting } from "../state/context.ts";
import { statsQuestionOf } from "../stats/grouping.ts";
import { auditExport } from "./audit.ts";
import { downloadSink, fileNameFor } from "./file-sink.ts";
import { TransferFooter } from "./TransferFooter.tsx";
import { useTransfer } from "./use-transfer.ts";

interface Format {
  label: string;
  description: string;
  extension: string;
  type: string;
}

const ROW_FORMATS: Record<ExportFormat, Format> = {
  ndjson: { label: "NDJSON", description: "One JSON object a row", extension: "ndjson", type: "application/x-ndjson" },
  csv: { label: "CSV", description: "Safe to open in a spreadsheet", extension: "csv", type: "text/csv" },
  text: { label: "Text", description: "Plain lines", extension: "log", type: "text/plain" },
};

const METRIC_FORMATS: Record<MetricsFormat, Format> = {
  otlp: {
    label: "OTLP JSON",
    description: "Delta sums, for an OpenTelemetry receiver",
    extension: "json",
    type: "application/json",
  },
  dynatrace: {
    label: "Dynatrace lines",
    description: "For the metrics ingest API",
    extension: "txt",
    type: "text/plain",
  },
};

function Choices({ title, formats }: { title: string; formats: Record<string, Format> }): ReactElement {
  return (
    <Stack gap={8} mb="sm">
      <Text size="sm" fw={600}>
        {title}
      </Text>
      {Object.entries(formats).map(([value, { label, description }]) => (
        <Radio key={value} value={value} label={label} description={description} />
      ))}
    </Stack>
  );
}

export function ExportDialog({ onClose }: { onClose(): void }): ReactElement {
  const store = useExplorerStore();
  const catalog = useCatalog();
  const count = useExplorer((explorer) => explorer.count);
  const groupBy = useSetting("groupBy");
  const [format, setFormat] = useState("ndjson");
  const onStats = useSetting("tab") === "stats";
  const hasResult = hasGrouping(useSetting("query")) || onStats;
  const [isResult, setResult] = useState(onStats);
  const transfer = useTransfer();

  function start(): void {
    const explorer = store.getState();
    const { view, state, record, status } = explorer;
    if (!view) return;
    transfer.run(async (pour, signal) => {
      if (format in ROW_FORMATS) {
        const { extension, type } = ROW_FORMATS[format as ExportFormat];
        const fields = withFixedFields(shownFieldsOf(state, status.columns));
        const query = isResult ? statsQuestionOf(state, status.columns).query : splitAtGrouping(view.query).rows;
        const sink = await downloadSink(fileNameFor(record.slug, extension), type, isResult ? 0 : count);
        const rows = await pour(sink, async (write) => {
          await auditExport(catalog, explorer, format);
          await engine.exportRows({ ...view, query }, fields, format as ExportFormat, write, signal);
        });
        notifications.show({ message: `Exported ${countOf(rows, isResult ? "group" : "row")}` });
      } else {
        const { extension, type } = METRIC_FORMATS[format as MetricsFormat];
        await auditExport(catalog, explorer, format);
        const bodies = await engine.exportMetrics(view, groupBy, HISTOGRAM_BUCKETS, format as MetricsFormat, signal);
        for (const [index, body] of bodies.entries()) {
          download(
            fileNameFor(`${record.slug}-metrics`, bodies.length > 1 ? `${index + 1}.${extension}` : extension),
            body,
            type,
          );
        }
        notifications.show({ message: `Exported ${countOf(bodies.length, "request")} of metrics` });
      }
      onClose();
    });
  }

  return (
    <Dialog title="Export" onClose={onClose}>
      <Stack gap="xs">
        {hasResult && (
          <SegmentedControl
            size="xs"
            aria-label="What to export"
            value={isResult ? "result" : "rows"}
            onChange={(value) => setResult(value === "result")}
            data={[
              { value: "result", label: "The result" },
              { value: "rows", label: "The rows behind it" },
            ]}
          />
        )}
        <Radio.Group aria-label="Format" value={format} onChange={setFormat}>
          <Choices
            title={
              isResult
                ? "Every group, with its exact figures"
                : `${count === null ? "All rows" : countOf(count, "row")}, with the table's columns`
            }
            formats={ROW_FORMATS}
          />
          <Choices title={`The histogram${groupBy && ` by ${groupBy}`}, as metrics`} formats={METRIC_FORMATS} />
        </Radio.Group>
        <TransferFooter transfer={transfer}>
          <Button data-autofocus onClick={start}>
            Export
          </Button>
        </TransferFooter>
      </Stack>
    </Dialog>
  );
}
