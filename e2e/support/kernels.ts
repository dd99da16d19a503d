import { compileKernels } from "../../scripts/compile-kernels.ts";
import { installKernels } from "../../src-worker/kernels/kernels.ts";

// Tests run on the kernels, as the product does. A script that tsx runs gets them by importing this.
installKernels(await compileKernels());
