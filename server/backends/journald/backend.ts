import type { BrowseItem } from "../../../src-worker/model/browse.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import type { FeedRequest } from "../../../src-worker/model/feed.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { ALL_TIME } from "../../../src-worker/model/time.ts";
import { fitsAny } from "../containers/choice.ts";
import type { LineKind } from "../lines/line-kind.ts";
import { Outlet } from "../lines/outlet.ts";
import { KERNEL, PRIORITIES } from "./entry.ts";
import { JournalReader } from "./feed.ts";
import { Journalctl } from "./journalctl.ts";
import { boundaryOf, SHORT_BOOT_ID } from "./selection.ts";

const WHOLE: FeedRequest = { range: ALL_TIME, scope: {}, follow: false, preview: true, timeZone: "UTC" };

type List = (journal: Journalctl, source: Source, signal: AbortSignal) => Promise<BrowseItem[]>;

/** Those that have written, and the services that systemd has only written about, such as one that never started. */
const listUnits: List = async (journal, source, signal) => {
  const fields = ["_SYSTEMD_UNIT", "UNIT", "_TRANSPORT"].map((field) => journal.valuesOf(field, signal));
  const [writers = [], subjects = [], transports = []] = await Promise.all(fields);
  const units = new Set([...writers, ...subjects.filter((unit) => unit.endsWith(".service"))].sort());
  if (transports.includes(KERNEL)) units.add(KERNEL);
  const boundary = boundaryOf(source);
  return [...units]
    .filter((unit) => fitsAny(boundary, unit))
    .map((value) => ({ value, group: /\.(\w+)$/.exec(value)?.[1] }));
};

const LISTS: Readonly<Record<string, List>> = {
  units: listUnits,
  priorities: async () => PRIORITIES.map((value, number) => ({ value, detail: String(number) })),
  boots: async (journal, _source, signal) =>
    (await journal.boots(signal)).map(({ id, offset, span }) => ({
      value: id.slice(0, SHORT_BOOT_ID),
      detail: span,
      state: offset === "0" ? "latest" : offset,
    })),
};

export const lineKind: LineKind = {
  feed: (source, reach) => (request, signal) =>
    Outlet.run(signal, async (out) => (await JournalReader.open(source, reach, request, out)).send()),

  recent: (source, reach, signal) =>
    Outlet.run(signal, async (out) => (await JournalReader.open(source, reach, WHOLE, out)).sendNewest(true)),

  async describe(source, reach, signal) {
    const journal = await Journalctl.of(source, reach);
    // Listing a field says nothing when there is no journal, or none that may be read.
    await journal.allLines(["--lines=1"], signal);
    const [units, boots] = await Promise.all([listUnits(journal, source, signal), journal.boots(signal)]);
    const unmatched = boundaryOf(source).filter(
      (pattern) => !pattern.endsWith(".slice") && !units.some(({ value }) => fitsAny([pattern], value)),
    );
    const notes = [
      ...journal.warnings,
      ...(unmatched.length > 0 ? [`No entry is from ${unmatched.join(", ")} yet`] : []),
    ];
    return {
      message: `Found ${countOf(units.length, "unit")} and ${countOf(boots.length, "boot")} in ${journal.label}`,
      hint: notes.join(" ") || undefined,
    };
  },

  async browse(source, { what }, reach, signal) {
    const list = Object.hasOwn(LISTS, what) ? LISTS[what] : undefined;
    if (!list) throw new UserError(`A journal source lists units, priorities and boots, not ${what}`);
    const journal = await Journalctl.of(source, reach);
    return { items: await list(journal, source, signal), notes: [...journal.warnings] };
  },
};
