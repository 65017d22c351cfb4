/** `npm test` has to be over in minutes. TRIMTAB_TEST_LONG=1 draws more, and skips no slow row. */
export const LONG = Boolean(process.env.TRIMTAB_TEST_LONG);

export const draws = (count) => (LONG ? count : count / 5);
