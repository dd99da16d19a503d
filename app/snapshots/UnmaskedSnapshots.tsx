import { Alert, Anchor } from "@mantine/core";
import { IconAlertTriangle } from "@tabler/icons-react";
import type { ReactElement } from "react";
import type { SourceRecord } from "../../server/contract/records.ts";
import { countOf } from "../../src-worker/model/count-of.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import { linkTo } from "../shell/hosting.ts";
import { useSnapshots } from "./use-snapshots.ts";

/** Warns, while an edit adds a masking pattern, of the snapshots that it will not reach. */
export function UnmaskedSnapshots({ saved, draft }: { saved: SourceRecord; draft: Source }): ReactElement | null {
  const adds = draft.masking.some((rule) => !saved.source.masking.some(({ text }) => text === rule.text));
  const mayList = saved.permissions.includes("use");
  const snapshots = useSnapshots(saved.slug, adds && mayList);
  const count = snapshots.data?.length;
  if (!adds || count === 0 || snapshots.isLoading) return null;
  return (
    <Alert color="yellow" p="sm" icon={<IconAlertTriangle size={18} />}>
      Existing snapshots stay unmasked
      {count === undefined ? "." : `, and this source has ${countOf(count, "snapshot")}.`}{" "}
      {mayList ? (
        <Anchor href={linkTo(`/snapshots?source=${saved.slug}`)} target="_blank" inherit underline="always">
          Review and delete them
        </Anchor>
      ) : (
        "Ask an owner of the source to review them."
      )}
    </Alert>
  );
}
