import type { HeldRole } from "../catalog/bindings.ts";
import type { TokenLimits } from "../catalog/tokens.ts";
import type { Permission } from "../contract/records.ts";
import { ROLES, type Target } from "../contract/roles.ts";

/** Who is asking, and what they may do at this moment. */
export interface Caller extends Partial<TokenLimits> {
  /** Null for the one person of a gateway without accounts. */
  id: string | null;
  username: string;
  name: string;
  /** The name of the API token that they showed in place of a session. */
  token?: string;
  roles: HeldRole[];
}

export const LOCAL_CALLER: Caller = {
  id: null,
  username: "local",
  name: "local",
  roles: [{ targetType: "gateway", targetId: "", role: "admin" }],
};

type Holder = Pick<Caller, "roles" | "readOnly">;

function holds(caller: Holder, wanted: string): boolean {
  return caller.roles.some(({ targetType, role }) => targetType === "gateway" && (role === wanted || role === "admin"));
}

export function isAdmin(caller: Holder): boolean {
  return holds(caller, "admin");
}

export function canCreateSources(caller: Caller): boolean {
  return !caller.readOnly && holds(caller, "source_manager");
}

export function canManageConnections(caller: Caller): boolean {
  return !caller.readOnly && holds(caller, "connection_manager");
}

export function permissionsOn(caller: Holder, { type, id }: Target): Permission[] {
  const roles = isAdmin(caller)
    ? ["owner"]
    : caller.roles.filter(({ targetType, targetId }) => targetType === type && targetId === id).map(({ role }) => role);
  const permissions = [...new Set(roles.flatMap((role) => ROLES[type][role]?.permissions ?? []))];
  return caller.readOnly ? permissions.filter((one) => one !== "edit" && one !== "grant") : permissions;
}

/** What a token that is limited to some sources keeps of its user's roles: none on the gateway or on a connection. */
export function rolesWithin(roles: HeldRole[], keys: string[]): HeldRole[] {
  if (isAdmin({ roles })) return keys.map((targetId) => ({ targetType: "source", targetId, role: "owner" }));
  return roles.filter(({ targetType, targetId }) => targetType === "source" && keys.includes(targetId));
}

/** The caller as they are once they have created the target. */
export function asOwnerOf(caller: Caller, { type, id }: Target): Caller {
  return { ...caller, roles: [...caller.roles, { targetType: type, targetId: id, role: "owner" }] };
}
