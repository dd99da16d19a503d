/** Of one request. The side that asks keeps to them, and the side that answers checks them. */

export const MAX_PAGE_ROWS = 10_000;
export const MAX_PATH_KEYS = 32;
/** In one reply, which the gateway holds whole. */
export const MAX_GROUPS = 2_000_000;
export const MAX_CELLS = 5_000_000;
