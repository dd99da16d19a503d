import { Anchor, Button, Divider, Group, Text } from "@mantine/core";
import { IconLink, IconTrash } from "@tabler/icons-react";
import { useMutation } from "@tanstack/react-query";
import { type ReactElement, useState } from "react";
import { Link } from "react-router";
import { formatWallTime, joinNanos } from "../../src-worker/model/time.ts";
import { useCatalog } from "../catalog/hooks.ts";
import { copyText } from "../explorer/clipboard.ts";
import { IconButton } from "../explorer/IconButton.tsx";
import { formatBytes } from "../explorer/numbers.ts";
import { useSetting } from "../explorer/state/context.ts";
import { ignoreSecondClick } from "../shell/double-click.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { snapshotLink, useSnapshots } from "./use-snapshots.ts";

/** The snapshots that the gateway keeps for a source. */
export function SnapshotList({ source }: { source: string }): ReactElement {
  const catalog = useCatalog();
  const timeZone = useSetting("timeZone");
  const list = useSnapshots(source);
  const removal = useMutation({
    mutationFn: (id: string) => catalog.deleteSnapshot(id),
    onSuccess: () => list.refetch(),
  });
  const [doomed, setDoomed] = useState("");
  return (
    <>
      <ErrorNotice error={list.error ?? removal.error} />
      {Boolean(list.data?.length) && <Divider label="Saved snapshots" labelPosition="left" />}
      {list.data?.map((snapshot) => {
        const { id, name, createdAt, bytes, owner, deletable } = snapshot;
        const taken = formatWallTime(joinNanos(Date.parse(createdAt)), timeZone).slice(0, 16);
        return (
          <Group key={id} gap={6} wrap="nowrap" mt={-6}>
            <Anchor component={Link} to={`/snapshots/${id}`} size="sm" truncate flex={1}>
              {name}
            </Anchor>
            <Text size="xs" c="dimmed">
              {[owner, taken, formatBytes(bytes)].filter(Boolean).join(" · ")}
            </Text>
            <IconButton
              icon={IconLink}
              label={`Copy the link to ${name}`}
              onClick={() => copyText(snapshotLink(snapshot), "Link")}
            />
            {doomed === id ? (
              <Button
                size="compact-xs"
                color="red"
                autoFocus
                onBlur={() => setDoomed("")}
                onClick={() => removal.mutate(id)}
              >
                Delete for good
              </Button>
            ) : (
              deletable && (
                <IconButton
                  icon={IconTrash}
                  label={`Delete ${name}`}
                  onClick={() => {
                    ignoreSecondClick();
                    setDoomed(id);
                  }}
                />
              )
            )}
          </Group>
        );
      })}
    </>
  );
}
