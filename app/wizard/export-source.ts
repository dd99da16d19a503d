import type { Source } from "../../src-worker/model/source/source.ts";
import { download } from "../shell/download.ts";
import { notifyFailure } from "../shell/notify.ts";
import { workbench } from "./workbench.ts";

/** Downloads the source file, which holds no secret. */
export async function exportSource(source: Source): Promise<void> {
  try {
    download(`${source.slug ?? "source"}.yaml`, await workbench.printSource(source), "application/yaml");
  } catch (error) {
    notifyFailure("The source could not be exported", error);
  }
}
