import * as z from "zod";
import type { Permission } from "./records.ts";

/** Accounts and rights, as the gateway's REST API returns them. */

export type TargetType = "gateway" | "source" | "connection";

/** What a role is held on: the gateway (with an empty id), a source by its slug, or a connection by its name. */
export interface Target {
  type: TargetType;
  id: string;
}

export const WHOLE_GATEWAY: Target = { type: "gateway", id: "" };

interface Role {
  label: string;
  summary: string;
  permissions: readonly Permission[];
}

/** Roles add up. Those on the gateway give no permission on any one source or connection, except `admin`. */
export const ROLES: Record<TargetType, Record<string, Role>> = {
  gateway: {
    source_manager: { label: "Source manager", summary: "Creates sources", permissions: [] },
    connection_manager: {
      label: "Connection manager",
      summary: "Creates connections, and so chooses the addresses that the gateway contacts",
      permissions: [],
    },
    admin: { label: "Admin", summary: "May do everything", permissions: [] },
  },
  source: {
    user: { label: "User", summary: "Reads the logs", permissions: ["read", "use"] },
    raw_query_user: {
      label: "Raw SQL user",
      summary: "Reads the logs, with raw SQL where the source allows it",
      permissions: ["read", "use", "raw_sql"],
    },
    viewer: { label: "Viewer", summary: "Sees the definition, but no logs", permissions: ["read"] },
    editor: {
      label: "Editor",
      summary: "Changes or deletes the source, but sees no logs",
      permissions: ["read", "edit"],
    },
    owner: {
      label: "Owner",
      summary: "Reads the logs, changes the source and gives others access",
      permissions: ["read", "use", "edit", "grant", "raw_sql"],
    },
  },
  connection: {
    user: { label: "User", summary: "Builds sources on it and sets their scope", permissions: ["read", "use"] },
    viewer: { label: "Viewer", summary: "Sees the settings, without secrets", permissions: ["read"] },
    editor: { label: "Editor", summary: "Changes or deletes the connection", permissions: ["read", "edit"] },
    owner: {
      label: "Owner",
      summary: "Uses and changes it, and gives others access",
      permissions: ["read", "use", "edit", "grant"],
    },
  },
};

export const MIN_PASSWORD_LENGTH = 10;
export const MAX_PASSWORD_LENGTH = 128;

/** Who holds a role. `everyone`, whose id is empty, is anyone who has signed in. */
export const subjectSchema = z.object({ type: z.enum(["user", "group", "everyone"]), id: z.string() });
export type Subject = z.output<typeof subjectSchema>;

export const namedSubjectSchema = subjectSchema.extend({ name: z.string() });
export type NamedSubject = z.output<typeof namedSubjectSchema>;

export const grantSchema = z.object({ id: z.string(), subject: namedSubjectSchema, role: z.string() });
export type Grant = z.output<typeof grantSchema>;

export const PROVIDERS = ["oidc", "github"] as const;
export type Provider = (typeof PROVIDERS)[number];

export const userSchema = z.object({
  id: z.string(),
  username: z.string(),
  name: z.string(),
  email: z.string().nullable(),
  disabled: z.boolean(),
  /** Empty for a user who cannot sign in yet. */
  signIn: z.array(z.enum(["password", ...PROVIDERS])),
  groups: z.array(z.string()),
  /** The roles on the gateway, whether held directly or through a group. */
  roles: z.array(z.string()),
  lastSignInAt: z.string().nullable(),
});
export type UserRecord = z.output<typeof userSchema>;

export const groupSchema = z.object({
  id: z.string(),
  name: z.string(),
  /** A provider renews the members that it added whenever they sign in. */
  members: z.array(z.object({ id: z.string(), username: z.string(), addedBy: z.enum(["admin", ...PROVIDERS]) })),
});
export type GroupRecord = z.output<typeof groupSchema>;

export const tokenSchema = z.object({
  id: z.string(),
  name: z.string(),
  username: z.string(),
  createdAt: z.string(),
  expiresAt: z.string(),
  lastUsedAt: z.string().nullable(),
  readOnly: z.boolean(),
  /** The slugs that it is limited to, or null for all that its user may see. */
  sources: z.array(z.string()).nullable(),
});
export type TokenRecord = z.output<typeof tokenSchema>;

export const auditEventSchema = z.object({
  id: z.int(),
  at: z.string(),
  actor: z.string(),
  address: z.string(),
  /** `page`, `token NAME` or `command`; empty where that is not known. */
  via: z.string(),
  action: z.string(),
  target: z.string(),
  detail: z.string(),
});
export type AuditEvent = z.output<typeof auditEventSchema>;

export const signInOptionsSchema = z.object({
  /** No admin exists yet. */
  needsSetup: z.boolean(),
  providers: z.array(z.object({ id: z.enum(PROVIDERS), label: z.string() })),
});
export type SignInOptions = z.output<typeof signInOptionsSchema>;
