import { notifications } from "@mantine/notifications";
import { countOf } from "../../src-worker/model/count-of.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import { isLeftOutOfExport } from "../../src-worker/model/source/withheld.ts";
import { download } from "../shell/local-files.ts";
import { notifyFailure } from "../shell/notify.ts";
import { workbench } from "./workbench.ts";

/** What whoever takes the source's file has to write again, if anything. */
export function leftOutOf({ masking }: Source): string | null {
  const count = masking.filter(isLeftOutOfExport).length;
  if (count === 0) return null;
  return `The file lacks ${countOf(count, "masking pattern")} that may spell out a secret, and is refused until that is written again.`;
}

/** Downloads the source file, which holds no secret. */
export async function exportSource(source: Source): Promise<void> {
  try {
    download(`${source.slug ?? "source"}.yaml`, await workbench.printSource(source), "application/yaml");
    const leftOut = leftOutOf(source);
    if (leftOut) notifications.show({ color: "yellow", title: "Exported in part", message: leftOut, autoClose: false });
  } catch (error) {
    notifyFailure("The source could not be exported", error);
  }
}
