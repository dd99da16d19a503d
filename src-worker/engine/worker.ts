import "../model/no-eval.ts";
import "../kernels/install.ts";
import { installCrew } from "../search/crew.ts";
import { browserDisk, emptyFiles, sweep } from "./browser-disk/browser-disk.ts";
import { createEngine } from "./engine.ts";
import { exposeGuarded, notify } from "./expose.ts";
import { installHelpers } from "./load/helpers.ts";
import { TAB_CREW } from "./tab-crew.ts";
import { TAB_HELPERS } from "./tab-helpers.ts";

installHelpers(TAB_HELPERS);
installCrew(TAB_CREW);

/** Measured in Chromium: the page and this worker in a fast tail, beside its rows. Most is room for young objects. */
const TAB_BYTES = 200 << 20;
/** The first rows come first. */
const SWEEP_DELAY_MS = 1000;

exposeGuarded(
  createEngine((status) => notify({ notice: "status", status }), { disk: browserDisk(), ownBytes: TAB_BYTES }),
  emptyFiles,
);
setTimeout(() => void sweep("ended"), SWEEP_DELAY_MS);
