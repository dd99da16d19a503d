import { findAlert, type StoredAlert } from "../catalog/alerts.ts";
import type { StoredConnection } from "../catalog/connections.ts";
import { listDestinations, type StoredDestination } from "../catalog/destinations.ts";
import { findSnapshot, type StoredSnapshot } from "../catalog/snapshots.ts";
import { findView, type StoredView } from "../catalog/views.ts";
import type { Permission } from "../contract/records.ts";
import type { Gateway, KnownSource } from "../gateway/gateway.ts";
import { keyOf, slugOf } from "../gateway/source-keys.ts";
import { notFound, Refusal } from "../refusal.ts";
import { type Caller, canCreateSources, canManageConnections, isAdmin } from "./caller.ts";
import { alertRights, openConnection, openSlug, openSource, snapshotRights, viewRights } from "./targets.ts";

interface Knock {
  gateway: Gateway;
  caller: Caller;
  params: Record<string, string>;
}

interface Rule<Admitted> {
  /** Who passes, as the API reference says it. */
  who: string;
  /** The route does not exist on a gateway without accounts. */
  needsAccounts?: boolean;
  /** Throws a `Refusal`, or gives the thing that the path names. */
  admit(knock: Knock): Admitted | Promise<Admitted>;
}

function when(who: string, passes: (caller: Caller) => boolean): Rule<void> {
  return {
    who,
    admit({ caller }) {
      if (!passes(caller)) throw new Refusal(403, `This is only for ${who}.`);
    },
  };
}

function withAccounts<Admitted>(rule: Rule<Admitted>): Rule<Admitted> {
  return { ...rule, needsAccounts: true };
}

function onSource(wanted: Permission): Rule<KnownSource> {
  return {
    who: `those with \`${wanted}\` on the source`,
    admit: ({ gateway, caller, params }) => openSource(gateway, caller, params.slug ?? "", wanted),
  };
}

function onSlug(wanted: Permission): Rule<string> {
  return {
    who: `those with \`${wanted}\` on the source, which for \`demo\` and \`dropped\` is everyone signed in`,
    admit: ({ gateway, caller, params }) => openSlug(gateway, caller, params.slug ?? "", wanted),
  };
}

function onConnection(wanted: Permission): Rule<StoredConnection> {
  return {
    who: `those with \`${wanted}\` on the connection`,
    admit: ({ gateway, caller, params }) => openConnection(gateway.catalog, caller, params.name ?? "", wanted),
  };
}

function onView(wanted: "read" | "edit", who: string): Rule<StoredView> {
  return {
    who,
    async admit({ gateway, caller, params }) {
      const view = await findView(gateway.catalog, params.view ?? "");
      const rights = view && viewRights(gateway, caller, view);
      if (!view || !rights?.read) throw notFound(`view "${params.view}"`);
      if (wanted === "read" && keyOf(gateway, slugOf(view.source)) !== view.source) {
        throw new Refusal(404, "This view was saved on other files than the gateway was started with this time.");
      }
      if (!rights[wanted]) throw new Refusal(403, "You may not change this view. Save a copy of your own instead.");
      return view;
    },
  };
}

function onSnapshot(wanted: "read" | "delete", who: string): Rule<StoredSnapshot> {
  return {
    who,
    async admit({ gateway, caller, params }) {
      const snapshot = await findSnapshot(gateway.catalog, params.id ?? "");
      const rights = snapshot && snapshotRights(gateway, caller, snapshot);
      if (!snapshot || !rights?.read) throw notFound("such snapshot");
      if (!rights[wanted]) throw new Refusal(403, "Only its maker, or an owner of its source, may delete a snapshot.");
      return snapshot;
    },
  };
}

function onAlert(wanted: "read" | "seesLogs" | "edit", who: string): Rule<StoredAlert> {
  return {
    who,
    async admit({ gateway, caller, params }) {
      const alert = await findAlert(gateway.catalog, params.id ?? "");
      const rights = alert && (await alertRights(gateway, caller, alert));
      if (!alert || !rights?.read) throw notFound("such alert");
      if (!rights[wanted]) throw new Refusal(403, `This is only for ${who}.`);
      return alert;
    },
  };
}

/** A destination is an address that the gateway sends log lines to. Without accounts, the one person is an admin. */
const destinationManager = when("admins", isAdmin);

const onDestination: Rule<StoredDestination> = {
  who: destinationManager.who,
  async admit(knock) {
    await destinationManager.admit(knock);
    const found = (await listDestinations(knock.gateway.catalog)).find(({ id }) => id === knock.params.id);
    if (!found) throw notFound("such destination");
    return found;
  },
};

/** The rules under which no caller is needed. */
export const OPEN_RULES = {
  anyone: { who: "anyone" },
  visitor: { who: "anyone", needsAccounts: true },
} satisfies Record<string, Omit<Rule<void>, "admit">>;

/** Every other route names one of these, and is reached only by a known caller whom the rule admits. */
const RULES = {
  "signed-in": when("anyone signed in", () => true),
  user: withAccounts(when("anyone signed in", () => true)),
  "whole-user": withAccounts(
    when("anyone signed in, except with a token that is limited to sources", ({ sources }) => !sources),
  ),
  // Otherwise a token could renew itself for ever, or lock its owner out.
  session: withAccounts(
    when("someone signed in through the page, not with an API token", ({ token }) => token === undefined),
  ),
  admin: withAccounts(when("admins", isAdmin)),
  granter: withAccounts(
    when("admins and owners", (caller) => isAdmin(caller) || caller.roles.some(({ role }) => role === "owner")),
  ),
  "source-manager": when("source managers", canCreateSources),
  "connection-manager": when("connection managers", canManageConnections),
  // The draft is in the body, so `admitDraft` makes the rest of this decision.
  draft: when("those who may save the draft; browsing and sampling also need the right to read its logs", () => true),
  "source:read": onSource("read"),
  "source:use": onSource("use"),
  "source:edit": onSource("edit"),
  "source:grant": withAccounts(onSource("grant")),
  "slug:read": onSlug("read"),
  "slug:use": onSlug("use"),
  "connection:read": onConnection("read"),
  "connection:edit": onConnection("edit"),
  "connection:grant": withAccounts(onConnection("grant")),
  "view:read": onView("read", "those with `read` on its source; for a personal view, its owner alone"),
  "view:edit": onView("edit", "its owner and admins; for a source's own view, those with `edit` on the source"),
  "snapshot:read": onSnapshot("read", "those with `use` on its source, and on each merged part that it holds"),
  "snapshot:delete": onSnapshot("delete", "those with `use` on its source who made it, or who also have `edit`"),
  "alert:read": onAlert("read", "its owner, and those with `use` on its source"),
  "alert:history": onAlert("seesLogs", "those who may read the alert's source"),
  "alert:edit": onAlert("edit", "the alert's owner and admins"),
  "destination-manager": destinationManager,
  "destination:edit": onDestination,
} satisfies Record<string, Rule<unknown>>;

export type RuleName = keyof typeof RULES | keyof typeof OPEN_RULES;

export type AdmittedBy<Name extends RuleName> = Name extends keyof typeof RULES
  ? Awaited<ReturnType<(typeof RULES)[Name]["admit"]>>
  : undefined;

export function ruleNamed(name: RuleName): Omit<Rule<unknown>, "admit"> & Partial<Rule<unknown>> {
  const rule = { ...OPEN_RULES, ...RULES }[name];
  if (!rule) throw new Error(`A route declares the access rule "${name}", which does not exist`);
  return rule;
}
