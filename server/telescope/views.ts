import * as z from "zod";
import { faultOf } from "../../src-worker/language/faults.ts";
import { parseFields } from "../../src-worker/language/parse-fields.ts";
import { parseQuery } from "../../src-worker/language/parse-query.ts";
import { countOf } from "../../src-worker/model/count-of.ts";
import { UserError } from "../../src-worker/model/errors.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import type { Dialect } from "../../src-worker/telescope/upgrade.ts";
import { upgradeLink } from "../../src-worker/telescope/upgrade-link.ts";
import { checked } from "../api/body.ts";
import type { Store } from "../catalog/catalog.ts";
import { findSource } from "../catalog/sources.ts";
import { createView, findView } from "../catalog/views.ts";
import type { Fields, Installation } from "./installation.ts";
import type { Ledger } from "./ledger.ts";

const scalar = z.union([z.string(), z.number(), z.boolean()]).transform(String).nullish();
const choices = z.record(z.string(), z.unknown()).nullish();

const viewData = z.object({
  query: scalar,
  columns: scalar,
  fields: scalar,
  from: scalar,
  to: scalar,
  timeZone: scalar,
  graph_group_by: scalar,
  show_graph: scalar,
  context_columns: choices,
  context_fields: choices,
});

/** The migration with which each later dialect arrived, latest first. */
const DIALECT_STARTS: readonly (readonly [Dialect, string])[] = [
  ["telescope-3", "_split_source_modifiers"],
  ["telescope-2", "_rename_fields_to_columns"],
];

/** Upgrading Telescope never rewrote a view's expressions, so they are in the dialect of the day it was saved. */
function dialectOfView(view: Fields, source: Source, migrations: Fields[]): Source["dialect"] {
  const starts = DIALECT_STARTS.flatMap(([dialect, suffix]) => {
    const migration = migrations.find(({ app, name }) => app === "telescope" && String(name).endsWith(suffix));
    return migration ? [{ dialect, since: String(migration.applied) }] : [];
  });
  if (starts.length === 0) return source.dialect;
  return starts.find(({ since }) => String(view.updated_at) >= since)?.dialect ?? "telescope-1";
}

function stateOf(data: unknown, source: Source): URLSearchParams {
  const { fields, columns, context_columns, context_fields, ...others } = checked(viewData, data);
  const values = Object.entries({ columns: columns ?? fields, ...others });
  const scope = Object.entries(context_columns ?? context_fields ?? {}).flatMap(([key, chosen]) =>
    [chosen].flat().flatMap((one) => (typeof one === "string" && one !== "" ? [[`ctx_${key}`, one]] : [])),
  );
  const link = [
    ["v", "1"],
    ...values.flatMap(([key, value]) => (typeof value === "string" ? [[key, value]] : [])),
    ...scope,
  ];
  return upgradeLink(new URLSearchParams(link), source);
}

async function importView(store: Store, row: Fields, migrations: Fields[], ledger: Ledger): Promise<void> {
  const slug = String(row.slug);
  const source = (await findSource(store, ledger.find("source", row.source_id)?.id ?? ""))?.source;
  if (!source) throw new UserError("its source is not brought");
  const existing = await findView(store, slug);
  if (existing && (existing.source !== source.slug || ledger.isTaken("saved view", slug))) {
    throw new UserError(`another view here has its slug, ${slug}`);
  }
  if (existing) return ledger.record("saved view", row.id, { id: slug, isNew: false });

  const ownerId = ledger.find("user", row.user_id)?.id ?? null;
  const scope = row.scope === "source" ? "source" : row.shared ? "shared" : "personal";
  if (scope === "personal" && ownerId === null) throw new UserError("it is personal, and its owner is gone");
  const state = stateOf(row.data, { ...source, dialect: dialectOfView(row, source, migrations) });
  const [name, description] = [String(row.name), String(row.description ?? "")];
  await createView(store, { slug, source: source.slug, name, description, scope, state: String(state), ownerId });
  ledger.record("saved view", row.id, { id: slug, isNew: true });
  const fault = faultOf(() => [parseQuery(state.get("query") ?? "", []), parseFields(state.get("columns") ?? "")]);
  if (fault) ledger.remark(`saved view "${name}"`, `its query or columns need mending: ${fault.message}`);
}

export async function importViews(store: Store, { views, migrations }: Installation, ledger: Ledger): Promise<void> {
  for (const row of views) {
    await ledger.attempt(`saved view "${row.name}"`, () => importView(store, row, migrations, ledger));
  }
  const limited = views.filter(({ id, data }) => ledger.find("saved view", id)?.isNew && (data as Fields).limit);
  if (limited.length > 0) {
    ledger.leaveOut(`the row limit of ${countOf(limited.length, "saved view")}`, "every match can be scrolled to");
  }
}
