import base64 from "virtual:kernels";
import { installKernels } from "./kernels.ts";

// An entry point imports this. The binary is a few kilobytes, so it travels inside the script.
installKernels(Uint8Array.from(atob(base64), (character) => character.charCodeAt(0)));
