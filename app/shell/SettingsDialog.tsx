import { Modal, NativeSelect, Stack, useMantineColorScheme } from "@mantine/core";
import type { ReactElement } from "react";
import { useChosenBudgetMb, useDefaultBudgetMb } from "./memory-budget.ts";

const BUDGETS_MB = [64, 256, 512, 1024, 2048, 3072, 4096];

const sizeLabel = (megabytes: number): string => (megabytes % 1024 ? `${megabytes} MB` : `${megabytes / 1024} GB`);

export function SettingsDialog({ onClose }: { onClose(): void }): ReactElement {
  const { colorScheme, setColorScheme } = useMantineColorScheme({ keepTransitions: true });
  const [budget, setBudget] = useChosenBudgetMb();
  const defaultBudget = useDefaultBudgetMb();
  return (
    <Modal opened onClose={onClose} title="Settings for this browser" size="sm">
      <Stack>
        <NativeSelect
          label="Theme"
          value={colorScheme}
          onChange={(event) => setColorScheme(event.target.value as typeof colorScheme)}
          data={[
            { value: "auto", label: "Follow the system" },
            { value: "light", label: "Light" },
            { value: "dark", label: "Dark" },
          ]}
        />
        <NativeSelect
          label="Memory budget"
          description="A large log goes on disk. A live tail, or a tab with no room there, keeps the newest rows that fit this."
          value={budget ?? ""}
          onChange={(event) => setBudget(Number(event.target.value) || null)}
          data={[
            { value: "", label: `Default (${sizeLabel(defaultBudget)})` },
            ...BUDGETS_MB.map((megabytes) => ({ value: String(megabytes), label: sizeLabel(megabytes) })),
          ]}
        />
      </Stack>
    </Modal>
  );
}
