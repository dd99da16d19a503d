import fc from "fast-check";

// Every run tries the same inputs; LOGLOUPE_TEST_SEED explores others.
fc.configureGlobal({ seed: Number(process.env.LOGLOUPE_TEST_SEED ?? 20260115) });
