// Mistakes in a strategy's code that would otherwise go unnoticed, or give a misleading error.
import { InputError } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import { formatTime } from "../../support/time.js";

const TRAITS =
  "name description source params holdsCash sortsAssets requires terms lookback credit memory columns checkSettings".split(
    " ",
  );
export const DEFINITION_KEYS = [...TRAITS, "start"];
export const SHORT_KEYS = [...TRAITS, "history", "decide"];
export const TRADER_KEYS = ["observe", "decide", "keeps"];

/** A hint for each key that looks like a misspelt one of `known`, or that belongs to `others`. */
export function misspelt(
  object: object,
  known: readonly string[],
  others: readonly string[],
): string[] {
  const methods = Object.getOwnPropertyNames(Object.getPrototypeOf(object) ?? {});
  const own = [...Object.keys(object), ...methods.filter((key) => !(key in {}))];
  return own.flatMap((key) => {
    if (known.includes(key)) return [];
    const hint = others.includes(key)
      ? ` Did you mean to put it ${known === TRADER_KEYS ? "in the definition" : "in what start returns"}?`
      : suggest(
          key,
          known.filter((name) => !(name in object)),
        );
    return hint ? `"${key}" is ignored.${hint}` : [];
  });
}

export function refusePromise(result: unknown, strategy: string, method: string): void {
  if (!(result instanceof Promise)) return;
  result.catch(() => {});
  throw new InputError(
    `${strategy}: ${method}() returned a Promise. It cannot be async: a step never waits, so load what it needs beforehand.`,
  );
}

/** The same error, saying where in the run it was thrown. */
export function placed(thrown: unknown, strategy: string, period: number, time: number): Error {
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  // An error from a member of an ensemble has its place already.
  if (/, in period \d+.*\)$/.test(error.message)) return error;
  const place = ` (${strategy}, in period ${period}${Number.isNaN(time) ? "" : `, at ${formatTime(time)}`})`;
  const { message, stack = "" } = error;
  Object.defineProperty(error, "message", { value: message + place });
  error.stack = stack.replace(message, () => message + place);
  return error;
}
