import { Alert, Badge, Button, Title } from "@mantine/core";
import { useDocumentTitle, useFocusReturn } from "@mantine/hooks";
import { IconDownload, IconFileImport } from "@tabler/icons-react";
import { type ReactElement, Suspense, useMemo, useRef, useState } from "react";
import { useNavigate } from "react-router";
import type { SourceRecord } from "../../src-worker/model/catalog.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import { hasStatus } from "../catalog/api-error.ts";
import { AppHeader } from "../shell/AppHeader.tsx";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { landed } from "../shell/landed.tsx";
import { Loading } from "../shell/Page.tsx";
import { ConnectionStep } from "./connection/ConnectionStep.tsx";
import { exportSource } from "./export-source.ts";
import { ImportDialog } from "./ImportDialog.tsx";
import { keepDraft, keptDraft } from "./kept-draft.ts";
import { NameStep } from "./NameStep.tsx";
import { ReviewStep } from "./ReviewStep.tsx";
import { StepBar } from "./StepBar.tsx";
import { ScopeStep } from "./scope/ScopeStep.tsx";
import { SeverityStep } from "./severity/SeverityStep.tsx";
import { problemsByStep, STEPS, type StepId } from "./steps.ts";
import { useSample } from "./use-sample.ts";
import { useSave } from "./use-save.ts";
import classes from "./Wizard.module.css";
import { WizardFooter } from "./WizardFooter.tsx";
import { useRunawayPatterns } from "./workbench.ts";

const OperatorsStep = landed<{ draft: Source; onChange(next: Source): void; lines: string[] }>(
  "wizard/operators/OperatorsStep",
);

interface Props {
  /** What is being edited, which names the kept draft. */
  subject: string;
  initial: Source;
  saved?: SourceRecord;
  taken: string[];
  notes: string[];
  importing: boolean;
}

export function Wizard({ subject, initial, saved, taken, ...opening }: Props): ReactElement {
  const navigate = useNavigate();
  const readOnly = saved !== undefined && (saved.declared || !saved.permissions.includes("edit"));
  const [kept, setKept] = useState(() => (readOnly ? null : keptDraft(subject)));
  const [draft, setDraft] = useState(kept?.draft ?? initial);
  const revision = kept?.revision ?? saved?.revision ?? 0;
  const [step, setStep] = useState<StepId>(readOnly ? "review" : "connection");
  const [furthest, setFurthest] = useState(saved ? STEPS.length : 0);
  const [notes, setNotes] = useState(opening.notes);
  const [importing, setImporting] = useState(opening.importing);
  useFocusReturn({ opened: importing });
  // The fields that hold text of their own start afresh when the whole draft is replaced.
  const [generation, setGeneration] = useState(0);
  const body = useRef<HTMLElement>(null);
  const save = useSave(subject);
  const sample = useSample(draft, saved, step === "severity" || step === "operators");
  const runaways = useRunawayPatterns();
  const limits = useMemo(() => ({ linear: draft.kind === "clickhouse", runaways }), [draft.kind, runaways]);
  const saving = save.isPending || save.isSuccess;
  // A source that was just created would otherwise find its own slug taken.
  const problems = readOnly || saving ? {} : problemsByStep(draft, { saved, taken, limits });
  const title = saved ? `${readOnly ? "" : "Edit "}${saved.source.name}` : "New source";
  useDocumentTitle(`${title} · Logloupe`);

  const onChange = (next: Source): void => {
    if (readOnly) return;
    setDraft(next);
    keepDraft(subject, { draft: next, revision });
  };
  const go = (next: StepId): void => {
    setStep(next);
    setFurthest(
      Math.max(
        furthest,
        STEPS.findIndex(({ id }) => id === next),
      ),
    );
    body.current?.focus();
    body.current?.scrollTo(0, 0);
  };
  const discard = (): void => {
    keepDraft(subject, null);
    setKept(null);
    setDraft(initial);
    setGeneration(generation + 1);
  };
  const onImport = (source: Source, warnings: string[]): void => {
    onChange({ ...source, slug: saved?.slug ?? source.slug });
    setNotes(warnings);
    setGeneration(generation + 1);
    setFurthest(STEPS.length);
  };

  const props = { draft, onChange, saved };
  const conflict = saved && hasStatus(save.error, 409);
  return (
    <div className={classes.frame}>
      <AppHeader>
        <Title order={1} size="h3" className={classes.title}>
          {title}
        </Title>
        {readOnly && <Badge color="gray">{saved.declared ? "Read-only: declared by the operator" : "Read-only"}</Badge>}
        <Button
          variant="subtle"
          color="gray"
          ml="auto"
          leftSection={<IconDownload size={15} />}
          onClick={() => exportSource(draft)}
        >
          Export
        </Button>
        {!readOnly && (
          <Button
            variant="subtle"
            color="gray"
            leftSection={<IconFileImport size={15} />}
            onClick={() => setImporting(true)}
          >
            Import
          </Button>
        )}
      </AppHeader>
      <StepBar current={step} furthest={furthest} problems={problems} onGo={go} />
      <main ref={body} className={classes.body} tabIndex={-1}>
        <fieldset
          key={generation}
          className={classes.fields}
          data-wide={step === "severity" || undefined}
          disabled={readOnly && step !== "review"}
        >
          {step === "connection" && kept && (
            <Alert color="gray" p="sm" role="status">
              Your unsaved changes were restored, without any secret.
              <Button variant="default" size="compact-xs" ml="sm" onClick={discard}>
                Discard them
              </Button>
            </Alert>
          )}
          {(step === "connection" || step === "review") && notes.length > 0 && (
            <Alert color="yellow" p="sm" title="Not brought over" style={{ whiteSpace: "pre-wrap" }}>
              {notes.join("\n")}
            </Alert>
          )}
          <Suspense fallback={<Loading />}>
            {step === "connection" && <ConnectionStep {...props} />}
            {step === "scope" && <ScopeStep {...props} />}
            {step === "severity" && <SeverityStep {...props} sample={sample} limits={limits} />}
            {step === "operators" && <OperatorsStep draft={draft} onChange={onChange} lines={sample.lines} />}
            {step === "name" && <NameStep {...props} taken={taken} />}
            {step === "review" && <ReviewStep draft={draft} problems={problems} onGo={go} />}
          </Suspense>
        </fieldset>
      </main>
      <WizardFooter
        step={step}
        problems={problems}
        mode={readOnly ? "view" : saved ? "edit" : "create"}
        saving={saving}
        onGo={go}
        onSave={() => save.mutate({ draft, replacing: saved && { slug: saved.slug, revision } })}
        onLeave={() => {
          keepDraft(subject, null);
          void navigate("/");
        }}
      >
        <ErrorNotice title="Not saved. Your changes are still here." error={save.error}>
          {conflict && (
            <Button variant="default" onClick={() => save.mutate({ draft, replacing: { slug: saved.slug } })}>
              Save over the other change
            </Button>
          )}
        </ErrorNotice>
      </WizardFooter>
      {importing && <ImportDialog onImport={onImport} onClose={() => setImporting(false)} />}
    </div>
  );
}
