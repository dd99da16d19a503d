import { Text } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import type { ReactElement } from "react";
import { useParams, useSearchParams } from "react-router";
import type { SourceRecord } from "../../server/contract/records.ts";
import { DEFAULT_KIND } from "../../src-worker/model/kinds/kinds.ts";
import { pickedParts } from "../../src-worker/model/source/parts.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import { isWithheld } from "../../src-worker/model/source/withheld.ts";
import { useCatalog, useInfoQuery, useSources } from "../catalog/hooks.ts";
import { slugify, unusedSlug } from "../catalog/slug.ts";
import { FIRST_KIND } from "../kinds/kinds.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { hasGateway } from "../shell/hosting.ts";
import { Loading, Page } from "../shell/Page.tsx";
import { newDraft, withBlankPatterns } from "./draft.ts";
import { Wizard } from "./Wizard.tsx";

function copyOf({ source }: SourceRecord, taken: string[]): Source {
  if (pickedParts(source.slug)) return { ...source, slug: unusedSlug(slugify(source.name, "source"), taken) };
  return {
    ...withBlankPatterns(source),
    name: `${source.name} (copy)`,
    slug: unusedSlug(`${slugify(source.slug, "source")}-copy`, taken),
  };
}

function notCopied({ secrets, source }: SourceRecord): string[] {
  const masking =
    "Masking patterns are shown only to those who may edit a source. Write each again, or remove its rule.";
  return [
    ...(secrets.length > 0 ? ["Secrets are not copied. Enter them again."] : []),
    ...(source.masking.some(isWithheld) ? [masking] : []),
  ];
}

/** `sources/new`, `sources/new?copy=SLUG`, `sources/new?import` and `sources/SLUG/edit`. */
export function WizardPage(): ReactElement {
  const catalog = useCatalog();
  const { slug: editing } = useParams();
  const [search] = useSearchParams();
  const slug = editing ?? search.get("copy");
  const info = useInfoQuery();
  const sources = useSources();
  // Never from the cache: an edit has to begin at the latest revision.
  const original = useQuery({
    queryKey: ["wizard", slug],
    queryFn: () => (slug === null ? null : catalog.getSource(slug)),
    staleTime: Number.POSITIVE_INFINITY,
    gcTime: 0,
  });
  const missing = [original, sources, ...(hasGateway ? [info] : [])].filter(({ data }) => data === undefined);
  if (missing.length > 0) {
    const failed = missing.find(({ error }) => error);
    return (
      <Page title={editing ? "Edit source" : "New source"}>
        {failed ? (
          <ErrorNotice error={failed.error} onRetry={() => missing.map((query) => query.refetch())} />
        ) : (
          <Loading />
        )}
      </Page>
    );
  }
  if (!editing && info.data?.canCreateSources === false) {
    return (
      <Page title="New source">
        <Text c="dimmed">Adding a source needs the source manager role. Ask an admin for it.</Text>
      </Page>
    );
  }
  const record = original.data ?? undefined;
  const taken = (sources.data ?? []).map((each) => each.slug).filter((each) => each !== editing);
  const subject = editing ? `edit.${editing}` : `new.${slug ?? ""}`;
  const blank = newDraft(hasGateway ? FIRST_KIND : DEFAULT_KIND);
  return (
    <Wizard
      key={subject}
      subject={subject}
      initial={record ? (editing ? record.source : copyOf(record, taken)) : blank}
      saved={editing ? record : undefined}
      isBlank={!record}
      taken={taken}
      notes={record && !editing ? notCopied(record) : []}
      importing={search.has("import")}
    />
  );
}
