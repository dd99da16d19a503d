import type { ReactElement } from "react";
import { onDemand } from "../on-demand.tsx";
import { useExplorer, useExplorerStore } from "../state/context.ts";
import type { DialogName } from "../state/store.ts";

const DIALOGS: Record<DialogName, (props: { onClose(): void }) => ReactElement> = {
  export: onDemand(() => import("../export/ExportDialog.tsx"), "ExportDialog"),
  snapshot: onDemand(() => import("../../snapshots/SnapshotDialog.tsx"), "SnapshotDialog"),
  statements: onDemand(() => import("./StatementsDialog.tsx"), "StatementsDialog"),
  sampling: onDemand(() => import("./SamplingDialog.tsx"), "SamplingDialog"),
  keys: onDemand(() => import("./KeysDialog.tsx"), "KeysDialog"),
};

export function OpenDialog(): ReactElement | null {
  const store = useExplorerStore();
  const name = useExplorer(({ dialog }) => dialog);
  const Dialog = name && DIALOGS[name];
  return Dialog && <Dialog onClose={() => store.setState({ dialog: null })} />;
}
