// A paper run in this process, with any clock and transport.
import { paperTrade } from "../../src/live/paper.js";

/**
 * Takes the flags of `paper` in camel case, with a strategy object, and `signal`, `environment`,
 * `timing`, `onNotice(text)` and `onStep(step, missed)`. Resolves when the run has ended.
 */
export const runPaper = (options) => paperTrade(options);
