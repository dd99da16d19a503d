import { ActionIcon, Menu, Modal, Paper, ThemeIcon } from "@mantine/core";
import { IconDots, IconTrash, IconUsers } from "@tabler/icons-react";
import { type ReactElement, type ReactNode, Suspense, useRef, useState } from "react";
import { Link } from "react-router";
import type { Permission } from "../../server/contract/records.ts";
import { descriptorOf, type SourceKind } from "../../src-worker/model/kinds/kinds.ts";
import { useInfo } from "../catalog/hooks.ts";
import { KINDS } from "../kinds/kinds.ts";
import { lazyComponent } from "../shell/lazy-component.ts";
import { Loading } from "../shell/Page.tsx";
import classes from "./CatalogRow.module.css";

const AccessEditor = lazyComponent(() => import("../admin/AccessEditor.tsx"), "AccessEditor");

interface Props {
  target: { type: "source" | "connection"; id: string };
  kind: SourceKind;
  name: string;
  /** Where a click on the row goes. */
  route: string;
  description?: string;
  /** Where its logs are. */
  place: string;
  permissions: Permission[];
  badges?: ReactNode;
  /** Menu items that come before Access and Delete. */
  children: ReactNode;
  /** The dialog that deletes it. Absent when it cannot be deleted. */
  deletion?(close: () => void): ReactNode;
}

export function CatalogRows({ label, children }: { label: string; children: ReactNode }): ReactElement {
  return (
    <Paper component="ul" aria-label={label} withBorder radius="md" className={classes.rows}>
      {children}
    </Paper>
  );
}

/** One source or connection in a list, with its menu. */
export function CatalogRow(props: Props): ReactElement {
  const { target, kind, name, route, description, place, permissions, badges, children, deletion } = props;
  const [dialog, setDialog] = useState<"access" | "delete" | null>(null);
  const mayGrant = useInfo()?.mode === "team" && permissions.includes("grant");
  const { Icon } = KINDS[kind];
  const { label } = descriptorOf({ kind });
  const menuButton = useRef<HTMLButtonElement>(null);
  const close = (): void => {
    setDialog(null);
    menuButton.current?.focus();
  };
  return (
    <li className={classes.row}>
      <ThemeIcon variant="light" color="gray" size={32} radius="md">
        <Icon size={18} stroke={1.7} />
      </ThemeIcon>
      <div className={classes.about}>
        <Link to={route} className={classes.name}>
          {name}
        </Link>
        <div className={classes.line}>{description ? `${label} · ${description}` : label}</div>
      </div>
      {badges}
      <code className={classes.place}>{place}</code>
      <Menu position="bottom-end" width={180}>
        <Menu.Target>
          <ActionIcon ref={menuButton} aria-label={`Actions for ${name}`}>
            <IconDots size={18} />
          </ActionIcon>
        </Menu.Target>
        <Menu.Dropdown>
          {children}
          {mayGrant && (
            <Menu.Item leftSection={<IconUsers size={15} />} onClick={() => setDialog("access")}>
              Access
            </Menu.Item>
          )}
          {deletion && permissions.includes("edit") && (
            <Menu.Item c="red" leftSection={<IconTrash size={15} />} onClick={() => setDialog("delete")}>
              Delete
            </Menu.Item>
          )}
        </Menu.Dropdown>
      </Menu>
      {dialog === "access" && (
        <Modal opened onClose={close} title={`Access to ${name}`} size="lg">
          <Suspense fallback={<Loading />}>
            <AccessEditor target={target} />
          </Suspense>
        </Modal>
      )}
      {dialog === "delete" && deletion?.(close)}
    </li>
  );
}
