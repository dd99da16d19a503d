/**
 * Zod probes for `eval` when a schema is made, and Firefox reports even that caught attempt as a breach of the
 * Content-Security-Policy. An entry file imports this first. The setting goes through zod's global, since `z.config`
 * would load the library where nothing else needs it.
 */
const globals = globalThis as { __zod_globalConfig?: { jitless?: boolean } };
globals.__zod_globalConfig ??= {};
globals.__zod_globalConfig.jitless = true;

export {};
