import { Fieldset, Paper, Stack, Text, Title } from "@mantine/core";
import { type ReactElement, type ReactNode, useId } from "react";
import classes from "./Wizard.module.css";

/** One topic of a form: what it is for on the left, and its fields on the right. */
export function Section({
  title,
  about,
  children,
}: {
  title: string;
  about: ReactNode;
  children: ReactNode;
}): ReactElement {
  const id = useId();
  return (
    <section className={classes.section} aria-labelledby={id}>
      <div>
        <Title order={2} size="h3" id={id}>
          {title}
        </Title>
        <Text size="sm" c="dimmed" mt={4}>
          {about}
        </Text>
      </div>
      <Paper withBorder radius="md" p="md">
        <Stack gap="sm">{children}</Stack>
      </Paper>
    </section>
  );
}

/** Fields that the user may see and not change. */
export function Locked({ when, children }: { when: boolean; children: ReactNode }): ReactElement {
  return (
    <Fieldset variant="unstyled" m={0} disabled={when}>
      <Stack gap="sm">{children}</Stack>
    </Fieldset>
  );
}
