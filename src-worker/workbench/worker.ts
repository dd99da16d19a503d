import "../model/no-eval.ts";
import { exposeGuarded } from "../engine/expose.ts";
import { workbench } from "./workbench.ts";

exposeGuarded(workbench);
