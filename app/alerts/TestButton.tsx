import { ActionIcon, Tooltip } from "@mantine/core";
import { notifications } from "@mantine/notifications";
import { IconSend } from "@tabler/icons-react";
import { useMutation } from "@tanstack/react-query";
import type { ReactElement } from "react";
import type { Trial } from "../../server/contract/alerts.ts";
import { request } from "../catalog/request.ts";
import { notifyFailure } from "../shell/notify.ts";

/** Sends a test notice from the rule or the destination at `path`, and says how it went. */
export function TestButton({ path, name }: { path: string; name: string }): ReactElement {
  const test = useMutation({
    mutationFn: () => request<Trial | Trial[]>("POST", `${path}/test`),
    onSuccess(trials) {
      for (const { destination, error } of [trials].flat()) {
        if (error === null) notifications.show({ color: "green", message: `${destination} took the test notice` });
        else notifyFailure(`${destination} did not get the test notice`, error);
      }
    },
    onError: (error) => notifyFailure("No test notice was sent", error),
  });
  return (
    <Tooltip label="Send a test notice">
      <ActionIcon aria-label={`Test ${name}`} loading={test.isPending} onClick={() => test.mutate()}>
        <IconSend size={16} />
      </ActionIcon>
    </Tooltip>
  );
}
