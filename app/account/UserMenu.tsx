import { ActionIcon, Menu } from "@mantine/core";
import { notifications } from "@mantine/notifications";
import { IconLogout, IconShieldLock, IconUser, IconUserCircle } from "@tabler/icons-react";
import type { ReactElement } from "react";
import { Link } from "react-router";
import { messageOf } from "../../src-worker/model/errors.ts";
import { hasStatus } from "../catalog/api-error.ts";
import { useInfo } from "../catalog/hooks.ts";
import { request } from "../catalog/request.ts";
import { baseUrl } from "../shell/hosting.ts";

/** Ends with a full load, which also drops the rows that the worker holds. */
async function signOut(): Promise<void> {
  try {
    await request("POST", "auth/sign-out");
  } catch (error) {
    if (!hasStatus(error, 401)) {
      notifications.show({ color: "red", title: "You are still signed in", message: messageOf(error) });
      return;
    }
  }
  location.assign(`${baseUrl}sign-in`);
}

export function UserMenu(): ReactElement | null {
  const user = useInfo()?.user;
  if (!user) return null;
  return (
    <Menu position="bottom-end" width={200}>
      <Menu.Target>
        <ActionIcon aria-label={`Signed in as ${user.name}`}>
          <IconUserCircle size={18} />
        </ActionIcon>
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Label style={{ overflowWrap: "anywhere" }}>{user.name}</Menu.Label>
        <Menu.Item component={Link} to="/account" leftSection={<IconUser size={15} />}>
          Account
        </Menu.Item>
        {user.admin && (
          <Menu.Item component={Link} to="/admin" leftSection={<IconShieldLock size={15} />}>
            Administration
          </Menu.Item>
        )}
        <Menu.Divider />
        <Menu.Item onClick={signOut} leftSection={<IconLogout size={15} />}>
          Sign out
        </Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}
