import { sweep } from "./browser-disk.ts";

/** A shared worker, which outlives the tab that started it by long enough to remove the rows that it spilled. */
addEventListener("connect", () => void sweep("all"));
