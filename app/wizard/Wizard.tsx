import { Alert, Button } from "@mantine/core";
import { useFocusReturn } from "@mantine/hooks";
import { type ReactElement, Suspense, useMemo, useRef, useState } from "react";
import { useNavigate } from "react-router";
import type { SourceRecord } from "../../server/contract/records.ts";
import { can } from "../../src-worker/model/kinds/kinds.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import { hasStatus } from "../catalog/api-error.ts";
import { useInfo } from "../catalog/hooks.ts";
import { useKindForms } from "../kinds/kinds.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { lazyComponent } from "../shell/lazy-component.ts";
import { Loading } from "../shell/Page.tsx";
import { ConnectionStep } from "./connection/ConnectionStep.tsx";
import { withImported } from "./draft.ts";
import { ImportDialog } from "./ImportDialog.tsx";
import { NameStep } from "./NameStep.tsx";
import { ReviewStep } from "./ReviewStep.tsx";
import { StepBar } from "./StepBar.tsx";
import { ScopeStep } from "./scope/ScopeStep.tsx";
import { SeverityStep } from "./severity/SeverityStep.tsx";
import { problemsByStep, STEPS, type StepId, stepIndex } from "./steps.ts";
import { useDraft } from "./use-draft.ts";
import { useSample } from "./use-sample.ts";
import { useSave } from "./use-save.ts";
import classes from "./Wizard.module.css";
import { WizardFooter } from "./WizardFooter.tsx";
import { WizardHeader } from "./WizardHeader.tsx";
import { useRunawayPatterns } from "./workbench.ts";

const OperatorsStep = lazyComponent(() => import("./operators/OperatorsStep.tsx"), "OperatorsStep");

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
  const { draft, revision, restored, generation, change, replace, discard } = useDraft(subject, {
    draft: initial,
    revision: saved?.revision ?? 0,
  });
  const [step, setStep] = useState<StepId>(readOnly ? "review" : "connection");
  const [furthest, setFurthest] = useState(saved ? STEPS.length : 0);
  const [notes, setNotes] = useState(opening.notes);
  const [importing, setImporting] = useState(opening.importing);
  useFocusReturn({ opened: importing });
  const body = useRef<HTMLElement>(null);
  const save = useSave(subject);
  const hasPreview = step === "severity" || step === "operators";
  const sample = useSample(draft, saved, hasPreview);
  const runaways = useRunawayPatterns();
  const linear = can(draft, "speaksSql");
  const limits = useMemo(() => ({ linear, runaways }), [linear, runaways]);
  const forms = useKindForms();
  const mayGiveAddress = useInfo()?.canManageConnections ?? true;
  const saving = save.isPending || save.isSuccess;
  // A source that was just created would otherwise find its own slug taken.
  const problems = readOnly || saving ? {} : problemsByStep(draft, { saved, taken, limits, mayGiveAddress, forms });

  const go = (next: StepId): void => {
    setStep(next);
    setFurthest(Math.max(furthest, stepIndex(next)));
    body.current?.focus();
    body.current?.scrollTo(0, 0);
  };
  const onImport = (source: Source, warnings: string[]): void => {
    replace(withImported(draft, source, saved?.slug));
    setNotes(warnings);
    setFurthest(STEPS.length);
  };

  const props = { draft, saved, onChange: readOnly ? () => {} : change };
  const conflict = saved && hasStatus(save.error, 409);
  return (
    <div className={classes.frame}>
      <WizardHeader draft={draft} saved={saved} readOnly={readOnly} onImport={() => setImporting(true)} />
      <StepBar current={step} furthest={furthest} problems={problems} onGo={go} />
      <main ref={body} className={classes.body} tabIndex={-1}>
        <fieldset
          key={generation}
          className={classes.fields}
          data-wide={hasPreview || undefined}
          disabled={readOnly && step !== "review"}
        >
          {step === "connection" && restored && (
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
            {step === "operators" && <OperatorsStep {...props} sample={sample} />}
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
          discard();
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
