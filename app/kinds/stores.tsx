import { Autocomplete, SimpleGrid, Text, TextInput } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { ReactElement } from "react";
import type { BrowseResult } from "../../src-worker/model/browse.ts";
import type { KindThat } from "../../src-worker/model/kinds/kinds.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import { catalog } from "../catalog/active-catalog.ts";
import { Matches, SELECTOR_PAUSE_MS } from "../scope/Matches.tsx";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { SecretInput } from "../wizard/connection/SecretInput.tsx";
import { TlsFields } from "../wizard/connection/TlsFields.tsx";
import { newDraft, patched } from "../wizard/draft.ts";
import type { Problem } from "../wizard/problems.ts";
import { Section } from "../wizard/Section.tsx";
import type { StepProps } from "../wizard/step-props.ts";
import { ItemSelect } from "./clickhouse/ItemSelect.tsx";
import type { ConnectionFieldProps, ConnectionForm, KindForm } from "./form.ts";

/** The wizard's forms for the log stores. */

type StoreKind = KindThat<"isStore">;
type SearchKind = "opensearch" | "elasticsearch";

const BOUNDARY = "Viewers can narrow this, and never widen it.";
const SUGGESTIONS_SHOWN = 50;

/** `tenant` describes a tenant, for the stores that have them. */
function connectionForm(url: string, secret: "api_key" | "token", tenant?: string): ConnectionForm {
  function Fields(props: ConnectionFieldProps): ReactElement {
    const { settings, onChange } = props;
    return (
      <>
        <TextInput
          className="mono"
          label="URL"
          description="As the gateway's machine sees it."
          placeholder={url}
          value={settings.url ?? ""}
          onChange={({ target }) => onChange(patched(settings, { url: target.value.trim() }))}
        />
        <SimpleGrid cols={2} spacing="sm">
          <TextInput
            label="User"
            placeholder="None"
            autoComplete="off"
            value={settings.user ?? ""}
            onChange={({ target }) => onChange(patched(settings, { user: target.value }))}
          />
          <SecretInput {...props} secret="password" label="Password" />
          <SecretInput
            {...props}
            secret={secret}
            label={secret === "token" ? "Bearer token" : "API key"}
            description="It takes the place of the user and password."
          />
          {tenant && (
            <TextInput
              label="Tenant"
              placeholder="None"
              description={tenant}
              inputWrapperOrder={["label", "input", "description"]}
              value={settings.tenant ?? ""}
              onChange={({ target }) => onChange(patched(settings, { tenant: target.value.trim() }))}
            />
          )}
        </SimpleGrid>
        <TlsFields {...props} />
      </>
    );
  }
  return { Fields, problem: (settings) => (settings.url ? null : "Give the store's URL") };
}

/** What the draft's connection lists within `boundary`. A null boundary asks nothing. */
function useListed(
  { draft, saved }: Omit<StepProps<StoreKind>, "onChange">,
  what: string,
  boundary: Partial<Record<"index" | "selector" | "filter", string>> | null,
): UseQueryResult<BrowseResult> {
  const source = { ...newDraft(draft.kind), connection: draft.connection, ...boundary } as Source;
  return useQuery({
    queryKey: ["store-browse", source, what],
    queryFn: ({ signal }) => catalog.browseDraft({ source, editing: saved?.slug }, { what, scope: {} }, signal),
    enabled: boundary !== null,
    gcTime: 0,
  });
}

const ROLES = [
  { key: "time_column", label: "Time field", none: "@timestamp" },
  { key: "body_column", label: "Message field", none: "message, log or body" },
  { key: "severity_column", label: "Level field", none: "log.level, level or severity" },
] as const;

function IndexScope(props: StepProps<SearchKind>): ReactElement {
  const { draft, onChange } = props;
  const [index] = useDebouncedValue(draft.index, SELECTOR_PAUSE_MS);
  const indices = useListed(props, "indices", {});
  const fields = useListed(props, "fields", index ? { index } : null);
  const mapped = fields.data?.items ?? [];
  return (
    <Section
      title="Indices"
      about={`${BOUNDARY} The usual fields of ECS, Fluent Bit and OpenTelemetry need no choice.`}
    >
      <Autocomplete
        className="mono"
        label="Index pattern"
        description="Indices, aliases or data streams, separated by commas. * stands for any text."
        placeholder="logs-*"
        limit={SUGGESTIONS_SHOWN}
        data={[...new Set(indices.data?.items.map(({ value }) => value))]}
        value={draft.index ?? ""}
        onChange={(next) => onChange(patched(draft, { index: next }))}
      />
      <ErrorNotice title="The fields could not be listed" error={fields.error} onRetry={fields.refetch} />
      <SimpleGrid cols={{ base: 1, sm: ROLES.length }} spacing="sm">
        {ROLES.map(({ key, label, none }) => (
          <ItemSelect
            key={key}
            label={label}
            none={none}
            items={
              key === "time_column" ? mapped.filter(({ detail }) => /\bdate(?:_nanos)?\b/.test(detail ?? "")) : mapped
            }
            loading={fields.isFetching}
            value={draft[key]}
            onChange={(value) => onChange(patched(draft, { [key]: value }))}
          />
        ))}
      </SimpleGrid>
      <Text size="xs" c="dimmed">
        A level field outranks the severity rules. Their preview shows the messages alone.
      </Text>
    </Section>
  );
}

function LokiScope(props: StepProps<"loki">): ReactElement {
  const { draft, onChange } = props;
  const [selector] = useDebouncedValue(draft.selector, SELECTOR_PAUSE_MS);
  const labels = useListed(props, "labels", selector ? { selector } : null);
  return (
    <Section title="Streams" about={BOUNDARY}>
      <TextInput
        className="mono"
        label="Selector"
        description="Label matchers of LogQL. One of them must rule out an empty value."
        placeholder={'{service_name=~".+"}'}
        value={draft.selector ?? ""}
        onChange={({ target }) => onChange(patched(draft, { selector: target.value }))}
      />
      {selector && <Matches what="labels" matches={labels} />}
    </Section>
  );
}

function VictoriaScope(props: StepProps<"victorialogs">): ReactElement {
  const { draft, onChange } = props;
  const [filter] = useDebouncedValue(draft.filter, SELECTOR_PAUSE_MS);
  return (
    <Section title="Streams" about={`${BOUNDARY} With no filter, the source reads the whole tenant.`}>
      <TextInput
        className="mono"
        label="Filter"
        description="A filter of LogsQL, without pipes."
        placeholder={'{namespace="shop"}'}
        value={draft.filter ?? ""}
        onChange={({ target }) => onChange(patched(draft, { filter: target.value }))}
      />
      <Matches what="labels" matches={useListed(props, "labels", { filter })} />
    </Section>
  );
}

export const searchForm = {
  connection: connectionForm("https://search.example.com:9200", "api_key"),
  Scope: IndexScope,
  scopeProblems: ({ index }): Problem[] => [index?.trim() ? null : "Give an index pattern"],
} satisfies KindForm<SearchKind>;

export const lokiForm: KindForm<"loki"> = {
  connection: connectionForm("https://loki.example.com:3100", "token", "It is sent as X-Scope-OrgID."),
  Scope: LokiScope,
  scopeProblems: ({ selector }) => [selector?.trim() ? null : "Give a selector"],
};

export const victoriaForm: KindForm<"victorialogs"> = {
  connection: connectionForm("https://logs.example.com:9428", "token", "The account and the project, such as 12:0."),
  Scope: VictoriaScope,
};
