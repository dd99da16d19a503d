import { sampledLines, type TestResult } from "../../src-worker/model/browse.ts";
import { countOf } from "../../src-worker/model/count-of.ts";
import { UserError } from "../../src-worker/model/errors.ts";
import { descriptorOf } from "../../src-worker/model/kinds/kinds.ts";
import type { ConnectedSource, Source } from "../../src-worker/model/source/source.ts";
import { type Backend, reachOfPart } from "./backend.ts";

/** The page reads these by itself, so the gateway has nothing to ask. */
const isReadByPage = (part: ConnectedSource): boolean => part.slug === "demo" || part.connection?.direct === true;

/** Asks the back end of each part that the source was opened with. */
export function mergedBackend(backendOf: (part: Source) => Backend): Backend {
  return {
    async test({ parts }, reach, signal) {
      const { found = [], absent = [] } = parts ?? {};
      const test = async (part: ConnectedSource): Promise<TestResult> =>
        isReadByPage(part)
          ? { ok: true, message: "Read by the browser" }
          : backendOf(part).test(part, reachOfPart(reach, part), signal);
      const results = await Promise.all(found.map(test));
      const lines = results.map(({ message }, index) => `${found[index]?.slug}: ${message}`);
      const [working, all] = [results.filter(({ ok }) => ok).length, found.length + absent.length];
      return {
        ok: working > 0 && working === all,
        message: `${working} of ${countOf(all, "part")} can be read`,
        hint: [...lines, ...absent.map(({ message }) => message)].join("\n"),
      };
    },

    async browse({ parts }, { what }) {
      if (what !== "sources") throw new UserError(`A merged source lists sources, not ${what}`);
      const { found = [], absent = [] } = parts ?? {};
      return {
        items: found.map((part) => ({ value: part.slug ?? "", detail: descriptorOf(part).label })),
        notes: absent.map(({ message }) => message),
      };
    },

    async sample({ parts }, limit, reach, signal) {
      const asked = (parts?.found ?? []).filter((part) => !isReadByPage(part));
      const share = Math.floor(limit / asked.length);
      const results = await Promise.allSettled(
        asked.map((part) => backendOf(part).sample(part, share, reachOfPart(reach, part), signal)),
      );
      const entries = results
        .flatMap((result) => (result.status === "fulfilled" ? [result.value] : []))
        .flatMap(({ lines, levels }) => lines.map((text, index) => ({ text, ...levels?.[index] })));
      const failed = results.find((result) => result.status === "rejected");
      if (entries.length === 0 && failed) throw failed.reason;
      return sampledLines(entries);
    },
  };
}
