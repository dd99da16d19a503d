import { NativeSelect, Text } from "@mantine/core";
import type { ReactElement } from "react";
import {
  type ConnectionKind,
  can,
  connects,
  SOURCE_KINDS,
  type SourceKind,
} from "../../../src-worker/model/kinds/kinds.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { useConnections, useInfo } from "../../catalog/hooks.ts";
import { addressOf, useKindForms } from "../../kinds/kinds.ts";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { carryOver, newConnection, newDraft } from "../draft.ts";
import { Section } from "../Section.tsx";
import type { StepProps } from "../step-props.ts";
import { settingsProblem } from "../steps.ts";
import { readingPart } from "../use-sample.ts";
import { DirectCredentials } from "./DirectCredentials.tsx";
import { KindPicker } from "./KindPicker.tsx";
import { TestButton } from "./TestButton.tsx";
import { useAlternatives } from "./use-alternatives.ts";

/** No connection can have this name. */
const INLINE = "";

function BackendFields({ draft, onChange, saved, kind }: StepProps & { kind: ConnectionKind }): ReactElement {
  const mayWrite = useInfo()?.canManageConnections ?? true;
  const connections = useConnections();
  const form = useKindForms()[kind].connection;
  const { connection = {} } = draft;
  const inline = typeof connection === "object" ? connection : undefined;
  const swap = useAlternatives<Source["connection"]>();
  const usable = (connections.data ?? []).filter((each) => each.kind === kind && each.permissions.includes("use"));
  const settings = inline ?? usable.find(({ name }) => name === connection)?.settings ?? {};
  const stored =
    typeof saved?.source.connection === "object" ? { settings: saved.connection, secrets: saved.secrets } : undefined;
  const options = usable.map(({ name, settings }) => ({
    value: name,
    label: [name, addressOf(settings)].filter(Boolean).join(" · "),
  }));
  if (typeof connection === "string" && !usable.some(({ name }) => name === connection)) {
    options.push({
      value: connection,
      label: connections.isPending ? connection : `${connection} (not available to you)`,
    });
  }
  return (
    <>
      {options.length > 0 && (
        <NativeSelect
          label="Use a shared connection"
          value={inline ? INLINE : String(connection)}
          data={[
            { value: INLINE, label: mayWrite ? "None: this source has its own settings" : "Choose one" },
            ...options,
          ]}
          onChange={({ target }) => {
            const left = swap(inline ? INLINE : String(connection), connection, target.value);
            onChange({ ...draft, connection: left ?? (target.value || newConnection(kind)) });
          }}
        />
      )}
      <ErrorNotice
        title="The shared connections could not be listed"
        error={connections.error}
        onRetry={connections.refetch}
      />
      {inline && !mayWrite ? (
        <Text size="sm" c="dimmed">
          Only those who manage connections can give an address.{" "}
          {options.length > 0
            ? "Choose a shared connection, or ask an admin for one."
            : "None of this kind is shared with you, so ask an admin for one."}
        </Text>
      ) : (
        <>
          {inline && (
            <form.Fields
              settings={inline}
              stored={stored}
              onChange={(next) => onChange({ ...draft, connection: next })}
            />
          )}
          {settings.direct && <DirectCredentials settings={settings} />}
          <TestButton
            draft={{ source: readingPart({ draft, saved }), editing: saved?.slug }}
            onAccept={inline && ((offered) => onChange({ ...draft, connection: { ...inline, ...offered } }))}
            disabled={
              !saved && !inline
                ? !usable.some(({ name }) => name === connection)
                : inline !== undefined && settingsProblem(form, inline, stored?.secrets) !== null
            }
          />
        </>
      )}
    </>
  );
}

export function ConnectionStep(props: StepProps): ReactElement {
  const { draft, onChange, saved } = props;
  const swap = useAlternatives<Source>();
  const hasFolders = Boolean(useInfo()?.allowedFolders.length);
  const { Location } = useKindForms()[draft.kind];
  const switchTo = (kind: SourceKind): void => {
    const blank = newDraft(kind);
    const fresh = can(blank, "opensLocalFiles") && hasFolders ? { ...blank, include: [] } : blank;
    onChange(carryOver(draft, swap(draft.kind, draft, kind) ?? fresh));
  };
  return (
    <>
      <Section title="Kind" about="Logloupe reads logs where they are, and stores none.">
        <KindPicker kinds={SOURCE_KINDS} value={draft.kind} onChange={switchTo} locked={saved !== undefined} />
      </Section>
      {connects(draft.kind) && (
        <Section title="Connection" about="Only read calls are made. A secret is never shown again.">
          <BackendFields key={draft.kind} {...props} kind={draft.kind} />
        </Section>
      )}
      {Location && <Location {...props} />}
    </>
  );
}
