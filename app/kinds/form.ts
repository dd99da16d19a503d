import type { ComponentType } from "react";
import type { ConnectionKind, SecretKey, SourceKind } from "../../src-worker/model/kinds/kinds.ts";
import type { ConnectionSettings } from "../../src-worker/model/source/connection.ts";
import type { SourceOf } from "../../src-worker/model/source/source.ts";
import type { Problem } from "../wizard/problems.ts";
import type { StepProps } from "../wizard/step-props.ts";

export interface ConnectionFieldProps {
  settings: ConnectionSettings;
  onChange(next: ConnectionSettings): void;
  /** What is saved already: the settings without their secrets, and which secrets there are. */
  stored?: { settings: ConnectionSettings; secrets: readonly SecretKey[] };
}

/** The wizard and the Connections page share it. */
export interface ConnectionForm {
  Fields: ComponentType<ConnectionFieldProps>;
  /** What the settings lack. */
  problem(settings: ConnectionSettings, stored: readonly SecretKey[]): Problem;
  /** What keeps them from being used or saved, though not from being tested, which may supply it. */
  unready?(settings: ConnectionSettings, stored?: ConnectionSettings): Problem;
}

interface SourceForm<Kind extends SourceKind> {
  connection?: ConnectionForm;
  /** The first step's sections for keys of the source itself, such as where its files are. */
  Location?: ComponentType<StepProps<Kind>>;
  locationProblems?(draft: SourceOf<Kind>): Problem[];
  /** The sections that the scope step begins with. They may browse the back end. */
  Scope: ComponentType<StepProps<Kind>>;
  scopeProblems?(draft: SourceOf<Kind>): Problem[];
  /** The columns that only the back end knows. */
  useColumns?(props: StepProps<Kind>): string[];
}

/** The wizard's fields and checks for one kind of source. */
export type KindForm<Kind extends SourceKind> = SourceForm<Kind> &
  ([Kind] extends [ConnectionKind] ? { connection: ConnectionForm } : object);

/** The forms as the wizard sees them. It gives each only drafts of its own kind. */
export type KindForms = {
  [Kind in SourceKind]: SourceForm<SourceKind> &
    (Kind extends ConnectionKind ? { connection: ConnectionForm } : object);
};
