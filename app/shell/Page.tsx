import { Center, Group, Loader, Text, Title } from "@mantine/core";
import { useDocumentTitle } from "@mantine/hooks";
import type { ReactElement, ReactNode } from "react";
import { AppHeader } from "./AppHeader.tsx";
import classes from "./Page.module.css";

interface Props {
  title: string;
  description?: ReactNode;
  /** Buttons beside the title. */
  actions?: ReactNode;
  /** Controls for the header bar. */
  header?: ReactNode;
  width?: number;
  children?: ReactNode;
}

/** The frame of every page that is a centred column under a title. */
export function Page({ title, description, actions, header, width = 1040, children }: Props): ReactElement {
  useDocumentTitle(`${title} · Logloupe`);
  return (
    <div className={classes.page}>
      <AppHeader>{header}</AppHeader>
      <main className={classes.main} style={{ maxWidth: width }}>
        <Group justify="space-between" align="flex-end" wrap="nowrap">
          <div>
            <Title order={1}>{title}</Title>
            {description && (
              <Text c="dimmed" mt={4}>
                {description}
              </Text>
            )}
          </div>
          {actions}
        </Group>
        {children}
      </main>
    </div>
  );
}

export function Loading({ label = "Loading" }: { label?: string }): ReactElement {
  return (
    <Center p="xl" role="status" aria-label={label} className={classes.loading}>
      <Loader size="sm" />
    </Center>
  );
}
