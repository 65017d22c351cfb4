// How much is run: the least by plain `npm test`, more by CI, and the most on request.

/** TRIMTAB_TEST_LONG=1 draws the most, and runs even the slowest reference rows. */
export const LONG = Boolean(process.env.TRIMTAB_TEST_LONG);

/** Plain `npm test` has to be over in about a minute, and leaves out what is marked as slow. */
export const RUNS_SLOW = LONG || Boolean(process.env.TRIMTAB_TEST_ALL);

/** How many seeds to try: `quick` in plain `npm test`. */
export const seedCount = (quick, all) => (RUNS_SLOW ? all : quick);

export const draws = (count) => (LONG ? count : Math.ceil(count / seedCount(25, 5)));
