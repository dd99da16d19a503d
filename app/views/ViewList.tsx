import { Button, FocusTrap, Group, Text } from "@mantine/core";
import { notifications } from "@mantine/notifications";
import { IconLink, IconPencil, IconTrash } from "@tabler/icons-react";
import { useMutation } from "@tanstack/react-query";
import type { ReactElement } from "react";
import type { SavedView, ViewScope } from "../../server/contract/records.ts";
import { hasStatus } from "../catalog/api-error.ts";
import { copyText } from "../explorer/clipboard.ts";
import { IconButton } from "../explorer/IconButton.tsx";
import shared from "../explorer/shared.module.css";
import { useExplorer } from "../explorer/state/context.ts";
import { differsFromView } from "../explorer/state/links.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { Loading } from "../shell/Page.tsx";
import { useViewActions, useViews } from "./use-views.ts";
import type { ViewTask } from "./ViewDialog.tsx";
import classes from "./Views.module.css";
import { viewLink } from "./view-links.ts";

interface Props {
  /** Closes the list, perhaps for a dialog. */
  onDone(next?: ViewTask): void;
}

const HEADINGS: Record<ViewScope, string> = { source: "The source's own", shared: "Shared", personal: "Personal" };

function ViewItem({ view, onDone }: Props & { view: SavedView }): ReactElement {
  const { open } = useViewActions();
  const isOpen = useExplorer(({ savedView }) => savedView?.slug === view.slug);
  return (
    <li className={classes.item}>
      <button
        type="button"
        className={shared.plain}
        aria-current={isOpen}
        onClick={() => {
          open(view);
          onDone();
        }}
      >
        <span className={shared.clipped}>{view.name}</span>
        <small className={shared.clipped}>{[view.description, view.owner].filter(Boolean).join(" · ")}</small>
      </button>
      <IconButton
        icon={IconLink}
        label={`Copy the link to ${view.name}`}
        onClick={() => copyText(viewLink(view), "Link")}
      />
      {view.editable && (
        <>
          <IconButton
            icon={IconPencil}
            label={`Rename ${view.name}`}
            onClick={() => onDone({ type: "relabel", view })}
          />
          <IconButton icon={IconTrash} label={`Delete ${view.name}`} onClick={() => onDone({ type: "remove", view })} />
        </>
      )}
    </li>
  );
}

export function ViewList({ onDone }: Props): ReactElement {
  const { data: views, error, refetch } = useViews();
  const actions = useViewActions();
  const current = useExplorer(({ savedView }) => savedView);
  const differs = useExplorer(differsFromView);
  const saving = useMutation({
    mutationFn: actions.overwrite,
    onSuccess(_, view): void {
      notifications.show({ message: `Saved ${view.name}` });
      onDone();
    },
    onError: (fault, view) => hasStatus(fault, 409) && onDone({ type: "conflict", view }),
  });
  const closing =
    (act: () => void): (() => void) =>
    () => {
      act();
      onDone();
    };

  return (
    <FocusTrap>
      <div>
        <Group gap={6} className={classes.actions}>
          {current?.editable && differs && (
            <Button loading={saving.isPending} onClick={() => saving.mutate(current)}>
              Save changes
            </Button>
          )}
          <Button variant={current ? "default" : "filled"} onClick={() => onDone({ type: "create" })}>
            {current ? "Save as new…" : "Save this view…"}
          </Button>
          {current && (
            <Button variant="default" onClick={closing(differs ? () => actions.open(current) : actions.leave)}>
              {differs ? "Reset" : "Leave the view"}
            </Button>
          )}
        </Group>
        <div className={classes.views}>
          <ErrorNotice error={saving.error} title="Not saved" />
          <ErrorNotice error={error} onRetry={refetch} />
          {!views && !error && <Loading label="Loading the views" />}
          {views?.length === 0 && (
            <Text size="sm" c="dimmed" p={6}>
              A view keeps the query, columns, time range and chart under a name and a short link.
            </Text>
          )}
          {Object.entries(HEADINGS).map(([scope, heading]) => {
            const listed = views?.filter((view) => view.scope === scope) ?? [];
            return (
              listed.length > 0 && (
                <section key={scope}>
                  <h2>{heading}</h2>
                  <ul aria-label={heading}>
                    {listed.map((view) => (
                      <ViewItem key={view.slug} view={view} onDone={onDone} />
                    ))}
                  </ul>
                </section>
              )
            );
          })}
        </div>
      </div>
    </FocusTrap>
  );
}
