import { Alert, Button } from "@mantine/core";
import { useFocusReturn } from "@mantine/hooks";
import { type ReactElement, Suspense, useEffect, useMemo, useRef, useState } from "react";
import { useLocation, useNavigate, useNavigationType } from "react-router";
import type { SourceRecord } from "../../server/contract/records.ts";
import { can } from "../../src-worker/model/kinds/kinds.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import type { Imported } from "../../src-worker/workbench/api.ts";
import { hasStatus } from "../catalog/api-error.ts";
import { useKindForms } from "../kinds/kinds.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { lazyComponent } from "../shell/lazy-component.ts";
import { Loading } from "../shell/Page.tsx";
import { ConnectionStep } from "./connection/ConnectionStep.tsx";
import { withImported } from "./draft.ts";
import { ImportDialog } from "./ImportDialog.tsx";
import { keepDraft } from "./kept-draft.ts";
import { NameStep } from "./NameStep.tsx";
import { useOperatorsProblem } from "./operators/use-trace.ts";
import { ReviewStep } from "./ReviewStep.tsx";
import { StepBar } from "./StepBar.tsx";
import { ScopeStep } from "./scope/ScopeStep.tsx";
import { SeverityStep } from "./severity/SeverityStep.tsx";
import { problemsByStep, STEPS, type StepId, stepIndex, stepsOf } from "./steps.ts";
import { useDraft } from "./use-draft.ts";
import { useReach } from "./use-reach.ts";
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
  /** It is neither an edit nor a copy. */
  isBlank: boolean;
  taken: string[];
  notes: string[];
  importing: boolean;
}

/** Each step is an entry in the browser's history, so that Back goes to the one before. A reload starts at `first`. */
function useStep(first: StepId): [StepId, (next: StepId) => void] {
  const navigate = useNavigate();
  const { key, pathname, search, state } = useLocation();
  const [openedAt] = useState(key);
  // The router changes its location in a transition, which a quick second click on Next would overtake.
  const [step, setStep] = useState(first);
  const returnedTo = useNavigationType() === "POP" ? key : null;
  const recorded = (key !== openedAt && STEPS.find(({ id }) => id === state?.step)?.id) || first;
  useEffect(() => {
    if (returnedTo !== null) setStep(recorded);
  }, [returnedTo, recorded]);
  const go = (next: StepId): void => {
    if (next === step) return;
    setStep(next);
    void navigate({ pathname, search }, { state: { step: next } });
  };
  return [step, go];
}

export function Wizard({ subject, initial, saved, isBlank, taken, ...opening }: Props): ReactElement {
  const navigate = useNavigate();
  const readOnly = saved !== undefined && (saved.declared || !saved.permissions.includes("edit"));
  const control = useDraft(subject, { draft: initial, revision: saved?.revision ?? 0 });
  const { draft, revision, restored, generation, unreadOperators, isChanged } = control;
  const [step, setStep] = useStep(readOnly ? "review" : "connection");
  const [furthest, setFurthest] = useState(saved ? STEPS.length : 0);
  const [notes, setNotes] = useState(opening.notes);
  const [importing, setImporting] = useState(opening.importing);
  useFocusReturn({ opened: importing });
  const body = useRef<HTMLElement>(null);
  const save = useSave(subject);
  const hasPreview = step === "severity" || step === "operators";
  const reach = useReach(draft, saved);
  const sample = useSample(draft, saved, reach, hasPreview);
  const operatorsProblem = useOperatorsProblem(draft, unreadOperators);
  const runaways = useRunawayPatterns();
  const linear = can(draft, "speaksSql");
  const limits = useMemo(() => ({ linear, runaways }), [linear, runaways]);
  const forms = useKindForms();
  const saving = save.isPending || save.isSuccess;
  // A source that was just created would otherwise find its own slug taken.
  const problems =
    readOnly || saving
      ? {}
      : problemsByStep(draft, { saved, taken, limits, forms, lacks: reach.lacks, operatorsProblem });

  const go = (next: StepId): void => {
    setStep(next);
    setFurthest(Math.max(furthest, stepIndex(next)));
    body.current?.focus();
    body.current?.scrollTo(0, 0);
  };
  const merged = isBlank && !isChanged ? null : draft;
  const onImport = ({ source, stated }: Imported, warnings: string[]): void => {
    const taking = { source, stated: merged ? stated : Object.keys(source) };
    control.replace(withImported(draft, taking, saved?.slug));
    setNotes(warnings);
    // The other steps would connect to an address that the user has not seen yet.
    reach.setAsked(false);
    setStep("connection");
    setFurthest(STEPS.length);
  };
  const discard = (): void => {
    reach.setAsked(false);
    control.discard();
  };

  const props = { draft, saved, onChange: readOnly ? () => {} : control.change };
  const readingLocked = saved !== undefined && reach.lacks !== null && draft.masking.length > 0;
  const conflict = saved && hasStatus(save.error, 409);
  return (
    <div className={classes.frame}>
      <WizardHeader draft={draft} saved={saved} readOnly={readOnly} onImport={() => setImporting(true)} />
      <StepBar steps={stepsOf(draft)} current={step} furthest={furthest} problems={problems} onGo={go} />
      <main ref={body} className={classes.body} tabIndex={-1}>
        <fieldset
          key={generation}
          className={classes.fields}
          data-wide={hasPreview || undefined}
          disabled={(readOnly && step !== "review") || (readingLocked && step === "operators")}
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
          {step === "operators" && readingLocked && !readOnly && (
            <Alert color="gray" p="sm" radius={0} role="note" flex="none">
              Operators decide what text the masking sees, so changing them needs {reach.lacks}.
            </Alert>
          )}
          <Suspense fallback={<Loading />}>
            {step === "connection" && <ConnectionStep {...props} />}
            {step === "scope" && <ScopeStep {...props} reach={reach} />}
            {step === "severity" && (
              <SeverityStep {...props} sample={sample} limits={limits} layoutsLocked={readingLocked} />
            )}
            {step === "operators" && (
              <OperatorsStep {...props} sample={sample} unread={unreadOperators} onType={control.typeOperators} />
            )}
            {step === "name" && <NameStep {...props} taken={taken} />}
            {step === "review" && <ReviewStep draft={draft} problems={problems} onGo={go} />}
          </Suspense>
        </fieldset>
      </main>
      <WizardFooter
        steps={stepsOf(draft)}
        step={step}
        problems={problems}
        mode={readOnly ? "view" : saved ? "edit" : "create"}
        saving={saving}
        isChanged={isChanged && !readOnly}
        onGo={(next) => {
          if (step === "connection" && next === "scope") reach.setAsked(true);
          go(next);
        }}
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
      {importing && (
        <ImportDialog
          draft={merged}
          isSaved={saved !== undefined}
          onImport={onImport}
          onClose={() => setImporting(false)}
        />
      )}
    </div>
  );
}
