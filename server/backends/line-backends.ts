export { BACKENDS as lineBackends } from "./backends.ts";
