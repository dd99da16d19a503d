import { useLocalStorage } from "@mantine/hooks";
import { useInfo } from "../catalog/hooks.ts";

const MB = 1024 * 1024;
/** Only Chromium tells a page this, and roughly. */
const { deviceMemory: deviceGb = 8 } = navigator as { deviceMemory?: number };
/** Room for ten million ordinary lines, unless the machine is too small to give a tab so much. */
const DEFAULT_BUDGET_MB = Math.min(3072, deviceGb * 384);

/** The viewer's own choice, or null to follow the operator's. */
export function useChosenBudgetMb(): [number | null, (megabytes: number | null) => void] {
  const [chosen, choose] = useLocalStorage<number | null>({
    key: "logloupe.memory-budget-mb",
    defaultValue: null,
    getInitialValueInEffect: false,
  });
  return [typeof chosen === "number" && chosen > 0 ? chosen : null, choose];
}

export function useDefaultBudgetMb(): number {
  return useInfo()?.memoryBudgetMb ?? DEFAULT_BUDGET_MB;
}

/** How much a tab may hold before it gives up its oldest rows. */
export function useMemoryBudgetBytes(): number {
  const [chosen] = useChosenBudgetMb();
  const fallback = useDefaultBudgetMb();
  return (chosen ?? fallback) * MB;
}
