import "../model/no-eval.ts";
import "../kernels/install.ts";
import { createEngine } from "./engine.ts";
import { exposeGuarded, notify } from "./expose.ts";

exposeGuarded(createEngine((status) => notify({ notice: "status", status })));
