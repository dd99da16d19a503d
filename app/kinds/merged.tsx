import { Alert, Checkbox, Stack, Table, Text } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import type { ReactElement } from "react";
import type { SourceRecord } from "../../server/contract/records.ts";
import { messageOf } from "../../src-worker/model/errors.ts";
import { descriptorOf } from "../../src-worker/model/kinds/kinds.ts";
import { MAX_PARTS, mergeFault } from "../../src-worker/model/source/parts.ts";
import { localTimeZone, UNBOUNDED } from "../../src-worker/model/time.ts";
import { hasStatus } from "../catalog/api-error.ts";
import { useSources } from "../catalog/hooks.ts";
import { pageSource } from "../catalog/page-sources.ts";
import { request } from "../catalog/request.ts";
import { usualFrom } from "../explorer/state/defaults.ts";
import { toggled } from "../scope/choices.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { LevelLabel } from "../shell/LevelLabel.tsx";
import { Loading } from "../shell/Page.tsx";
import { TestButton } from "../wizard/connection/TestButton.tsx";
import { patched } from "../wizard/draft.ts";
import { Section } from "../wizard/Section.tsx";
import type { StepProps } from "../wizard/step-props.ts";
import { readingPart } from "../wizard/use-sample.ts";
import type { KindForm } from "./form.ts";

const PREVIEW_ROWS = 12;

function PartsFields({ draft, onChange, saved }: StepProps<"merged">): ReactElement {
  const { data: all, error, refetch, isPending } = useSources();
  const chosen = draft.sources ?? [];
  const offered = (all ?? []).filter(({ slug }) => slug !== saved?.slug);
  const unlisted = isPending ? [] : chosen.filter((slug) => !offered.some((record) => record.slug === slug));
  const choice = (slug: string, label: string, description: string): ReactElement => (
    <Checkbox
      key={slug}
      label={label}
      description={description}
      checked={chosen.includes(slug)}
      onChange={({ target }) => onChange(patched(draft, { sources: toggled(chosen, [slug], target.checked) }))}
    />
  );
  return (
    <Section
      title="Parts"
      about={`Up to ${MAX_PARTS} sources, as one timeline. Each keeps its own rules and masking, and a user sees only the parts that they may read.`}
    >
      <Stack gap="xs" role="group" aria-label="Parts">
        {unlisted.map((slug) =>
          choice(slug, slug, pageSource(slug)?.source.name ?? "Deleted, or not available to you"),
        )}
        {offered.map(({ slug, source }) => choice(slug, source.name, `${slug} · ${descriptorOf(source).label}`))}
      </Stack>
      {isPending && <Loading label="Listing sources" />}
      {all && offered.length === 0 && (
        <Text size="sm" c="dimmed">
          There is no source to merge yet. Add those first.
        </Text>
      )}
      <ErrorNotice error={error} onRetry={refetch} />
      <TestButton draft={{ source: readingPart({ draft, saved }), editing: saved?.slug }} disabled={!chosen.length} />
    </Section>
  );
}

interface Preview {
  rows: { time: string; severity: string; source: string; body: unknown }[];
  remarks: string[];
}

/** Each part is asked by itself, since a busy one would crowd out the others. */
async function previewOf(slugs: string[], records: SourceRecord[], signal: AbortSignal): Promise<Preview> {
  const preview: Preview = { rows: [], remarks: [] };
  const limit = Math.max(2, Math.floor(PREVIEW_ROWS / slugs.length));
  for (const slug of slugs) {
    const record = pageSource(slug) ?? records.find((each) => each.slug === slug);
    const from = usualFrom(record ? [record.source] : []);
    const question = { from, limit, fields: "time, severity, source, body", maxLength: 300, timeZone: localTimeZone() };
    try {
      // With a `+` it is a merge of one, whose rows have the column `source`.
      const { rows, remarks } = await request<Preview>(
        "POST",
        `sources/${encodeURIComponent(slug)}+/ask`,
        question,
        signal,
      );
      preview.rows.push(...rows);
      preview.remarks.push(...remarks.filter((remark) => !/\b(?:limit|maxLength) sets\b/.test(remark)));
      if (rows.length === 0) preview.remarks.push(`${slug} has no row${from === UNBOUNDED ? "" : ` from ${from} on`}`);
    } catch (error) {
      if (!hasStatus(error, 400) && !hasStatus(error, 403) && !hasStatus(error, 404)) throw error;
      preview.remarks.push(messageOf(error).replace(`"${slug}+"`, `"${slug}"`));
    }
  }
  preview.rows.sort((a, b) => b.time.localeCompare(a.time));
  return preview;
}

function PreviewRows({ draft: { sources = [] } }: StepProps<"merged">): ReactElement {
  const records = useSources().data;
  const { data, error, refetch, isPending } = useQuery({
    queryKey: ["merged-preview", sources],
    queryFn: ({ signal }) => previewOf(sources, records ?? [], signal),
    enabled: records !== undefined,
    gcTime: 0,
  });
  const remarks = data?.remarks ?? [];
  return (
    <Section title="Preview" about="The newest rows of each part, read by its own rules.">
      {isPending && <Loading label="Reading the parts" />}
      <ErrorNotice error={error} onRetry={refetch} />
      {remarks.length > 0 && (
        <Alert color="yellow" p="sm" role="note" style={{ whiteSpace: "pre-line", overflowWrap: "anywhere" }}>
          {remarks.join("\n")}
        </Alert>
      )}
      {data && data.rows.length > 0 && (
        <Table
          className="mono"
          ff="monospace"
          fz="xs"
          layout="fixed"
          verticalSpacing={2}
          horizontalSpacing={4}
          aria-label="Preview"
        >
          <Table.Tbody>
            {data.rows.map(({ time, severity, source, body }, index) => (
              <Table.Tr key={index}>
                <Table.Td w={152} c="dimmed" visibleFrom="sm">
                  {time && new Date(time).toLocaleString("sv")}
                </Table.Td>
                <Table.Td w={72}>
                  <LevelLabel level={severity} />
                </Table.Td>
                {[source, typeof body === "string" ? body : JSON.stringify(body)].map((text, column) => (
                  <Table.Td key={column === 0 ? "source" : "body"} w={column === 0 ? "18%" : undefined}>
                    <Text inherit truncate title={text}>
                      {text}
                    </Text>
                  </Table.Td>
                ))}
              </Table.Tr>
            ))}
          </Table.Tbody>
        </Table>
      )}
    </Section>
  );
}

export const form: KindForm<"merged"> = {
  Location: PartsFields,
  locationProblems: (draft) => [draft.sources?.length ? (mergeFault(draft) ?? null) : "Choose the sources to merge"],
  Scope: PreviewRows,
};
