import { Paper, Stack, Text, Title } from "@mantine/core";
import { useDocumentTitle } from "@mantine/hooks";
import type { ReactElement, ReactNode } from "react";
import { AppHeader } from "../../shell/AppHeader.tsx";
import { baseUrl } from "../../shell/hosting.ts";

interface Props {
  title: string;
  description?: ReactNode;
  children: ReactNode;
}

/** The frame of the pages that come before a session. */
export function EntryCard({ title, description, children }: Props): ReactElement {
  useDocumentTitle(`${title} · Logloupe`);
  return (
    <Stack mih="100dvh" gap={0} bg="var(--app-canvas)">
      <AppHeader />
      <Paper component="main" withBorder radius="md" shadow="xs" p={28} w={400} maw="94vw" mx="auto" mt="12vh" mb="xl">
        <Stack>
          <Stack gap={6} align="center" ta="center" mb={4}>
            <img src={`${baseUrl}favicon.svg`} alt="" width={36} height={36} />
            <Title order={1} mt={6}>
              {title}
            </Title>
            {description && (
              <Text c="dimmed" size="sm">
                {description}
              </Text>
            )}
          </Stack>
          {children}
        </Stack>
      </Paper>
    </Stack>
  );
}
