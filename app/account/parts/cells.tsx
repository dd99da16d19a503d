import { Badge, Group, Text } from "@mantine/core";
import type { ReactElement } from "react";
import { ROLES, type UserRecord } from "../../../server/contract/roles.ts";

const WAYS: Record<UserRecord["signIn"][number], string> = {
  password: "Password",
  oidc: "Single sign-on",
  github: "GitHub",
};

function Absent({ text }: { text: string }): ReactElement {
  return (
    <Text span inherit c="dimmed">
      {text}
    </Text>
  );
}

export function Moment({ at, seconds }: { at: string | null; seconds?: boolean }): ReactElement {
  if (at === null) return <Absent text="Never" />;
  return (
    <time dateTime={at} title={at} style={{ fontVariantNumeric: "tabular-nums" }}>
      {new Date(at).toLocaleString(undefined, {
        dateStyle: "medium",
        timeStyle: seconds ? "medium" : "short",
        hourCycle: "h23",
      })}
    </time>
  );
}

export function Tags({ names, color = "gray" }: { names: string[]; color?: string }): ReactElement {
  if (names.length === 0) return <Absent text="None" />;
  return (
    <Group gap={4}>
      {names.map((name) => (
        <Badge key={name} color={color} h="auto" styles={{ label: { whiteSpace: "normal", textAlign: "left" } }}>
          {name}
        </Badge>
      ))}
    </Group>
  );
}

export function GatewayRoles({ user }: { user: UserRecord }): ReactElement {
  return <Tags color="indigo" names={user.roles.map((role) => ROLES.gateway[role]?.label ?? role)} />;
}

export function SignInWays({ user }: { user: UserRecord }): ReactElement {
  if (user.disabled) return <Badge color="red">Disabled</Badge>;
  if (user.signIn.length === 0) return <Absent text="Not set up" />;
  return <span>{user.signIn.map((way) => WAYS[way]).join(", ")}</span>;
}
