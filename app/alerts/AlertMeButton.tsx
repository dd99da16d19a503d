import { Button } from "@mantine/core";
import { IconBell } from "@tabler/icons-react";
import { type ReactElement, Suspense, useState } from "react";
import { useExplorer } from "../explorer/state/context.ts";
import { hasGateway } from "../shell/hosting.ts";
import { lazyComponent } from "../shell/lazy-component.ts";

const NewAlertDialog = lazyComponent(() => import("./NewAlertDialog.tsx"), "NewAlertDialog");

/** A static host has no gateway to judge a rule, and a snapshot never changes. */
export function AlertMeButton({ className }: { className?: string }): ReactElement | null {
  const isSnapshot = useExplorer(({ input }) => input.type === "snapshot");
  const [isOpen, setOpen] = useState(false);
  if (!hasGateway || isSnapshot) return null;
  return (
    <>
      <Button
        variant="default"
        className={className}
        aria-label="Alert me"
        title="Have the gateway watch this query"
        leftSection={<IconBell size={15} />}
        onClick={() => setOpen(true)}
      >
        Alert me
      </Button>
      <Suspense>{isOpen && <NewAlertDialog onClose={() => setOpen(false)} />}</Suspense>
    </>
  );
}
