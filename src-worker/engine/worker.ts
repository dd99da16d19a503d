import "../model/no-eval.ts";
import "../kernels/install.ts";
import { createEngine } from "./engine.ts";
import { exposeGuarded, notify } from "./expose.ts";
import { installHelpers } from "./load/helpers.ts";
import { TAB_HELPERS } from "./tab-helpers.ts";

installHelpers(TAB_HELPERS);
exposeGuarded(createEngine((status) => notify({ notice: "status", status })));
