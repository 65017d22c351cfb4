// When an asset that has stopped trading is given up.
import { duration } from "../support/duration.js";
import { InputError } from "../support/errors.js";
import { type Param, param } from "../support/param.js";

const DEFAULT = { delistAfter: 10, delistWait: "30d" };
const rows = param.integer({ description: "", default: 1, min: 1 });
const time = duration("");

export interface DelistingRule {
  /** Rows without a price. */
  readonly delistAfter: number;
  /** The time that must have passed as well: such as "30d", or "none", or "never". */
  readonly delistWait: string;
}

const timeOr = (given: unknown, ...words: unknown[]) =>
  words.includes(given) || time.parse(given) ? String(given) : undefined;

export const delistAfter: Param<number | string | null> = {
  description: "sell a holding after this long without a price (default: 10 rows and 30 days)",
  accepts: "a number of rows, a time such as 90d, or never",
  default: null,
  parse: (given) => rows.parse(given) ?? timeOr(given, "never"),
};

export const delistWait: Param<string | null> = {
  description: "the time that must pass as well as a number of rows",
  accepts: "a time such as 30d, none or never",
  default: null,
  parse: (given) => timeOr(given, "none", "never"),
};

export function delistingRule(after: number | string | null, wait: string | null): DelistingRule {
  if (typeof after === "string") {
    if (wait !== null)
      throw new InputError("delistWait goes with a number of rows in delistAfter.");
    return { delistAfter: 1, delistWait: after };
  }
  return {
    delistAfter: after ?? DEFAULT.delistAfter,
    delistWait: wait ?? (after === null ? DEFAULT.delistWait : "none"),
  };
}

export function waitMsOf({ delistWait }: DelistingRule): number {
  return delistWait === "never" ? Infinity : (time.parse(delistWait) ?? -1);
}

/** A time alone cannot be applied to rows that have none. */
export function requireDatesFor(rule: DelistingRule, source: string): void {
  if (rule.delistAfter > 1 || !time.parse(rule.delistWait)) return;
  throw new InputError(
    `--delist-after ${rule.delistWait} needs dates, and ${source} has none. Give a number of rows instead.`,
  );
}
