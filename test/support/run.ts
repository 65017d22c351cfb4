// A paper run in this process, with any clock and transport.
import { lastValueFrom, tap } from "rxjs";
import { paperRun } from "../../src/live/paper.js";

/**
 * Takes the flags of `paper` in camel case, with a strategy object, and `signal`, `environment`,
 * `timing`, `onNotice(text)` and `onStep(step, missed)`. Resolves when the run has ended.
 */
export function runPaper({ onNotice, onStep, ...options }) {
  const hear = (event) => {
    if (event.type === "log") onNotice?.(event.text);
    if (event.type === "step") onStep?.(event.step, event.missed);
  };
  return lastValueFrom(paperRun(options, (whole) => whole).pipe(tap(hear)));
}
