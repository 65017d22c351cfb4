// Run options with a syntax of their own. Each is kept as text, which JSON and journals can hold.
import { CALENDAR_UNITS, type CalendarUnit } from "../market/calendar.js";
import { InputError } from "../support/errors.js";
import { type Param, param } from "../support/param.js";
import { suggest } from "../support/suggest.js";

const positive = param.number({ description: "", default: 1, above: 0 });

const bars = param.integer({ description: "", default: 1, min: 1 });

export const every: Param<number | CalendarUnit> = {
  description: "decide every N bars, or each day, week, month, quarter or year",
  accepts: `${CALENDAR_UNITS.join(", ")} or a number of bars`,
  default: 1,
  parse: (given) => CALENDAR_UNITS.find((unit) => unit === given) ?? bars.parse(given),
};

/** A program may give true or false as well. */
export const yesOrNo = (description: string): Param<"yes" | "no" | boolean> => ({
  description,
  accepts: "yes or no",
  default: "no",
  parse: (given) =>
    given === true || given === "yes"
      ? "yes"
      : given === false || given === "no"
        ? "no"
        : undefined,
});

export function readFlow(text: string): { amount: number; unit: CalendarUnit } | undefined {
  const [figure, word, ...rest] = text.split("/").map((part) => part.trim());
  const [amount, unit] = [positive.parse(figure), CALENDAR_UNITS.find((one) => one === word)];
  return amount && unit && rest.length === 0 && !/%|bp/.test(figure) ? { amount, unit } : undefined;
}

export const flow = (description: string): Param<string | null> => ({
  description,
  accepts: `an amount for each ${CALENDAR_UNITS.join(", ").replace(/, (?!.*,)/, " or ")}, such as 500/month`,
  default: null,
  parse(given) {
    const read = typeof given === "string" ? readFlow(given) : undefined;
    return read && `${read.amount}/${read.unit}`;
  },
});

/** In UTC, unless it says otherwise. NaN if it is no date. */
export function readStart(text: string): number {
  const [, date, clock = "", zone] =
    /^(\d{4}(?:-\d\d){0,2})(?:[T ](\d\d:\d\d(?::[\d.]+)?)(Z|[-+]\d\d:\d\d)?)?$/.exec(text) ?? [];
  const day = Date.parse(date);
  if (Number.isNaN(day) || !new Date(day).toISOString().startsWith(date)) return Number.NaN;
  return clock ? Date.parse(`${date}T${clock}${zone ?? "Z"}`) : day;
}

export const start: Param<string | null> = {
  description: "the date at which trading begins; earlier rows prime the strategy",
  accepts: "a date like 2024-03-04",
  default: null,
  parse: (given) => (Number.isNaN(readStart(`${given}`)) ? undefined : `${given}`),
};

/** By symbol, with "" for the rest. */
function readLots(text: string): Map<string, number> | undefined {
  const parts = text.split(",").map((part) => /^(?:(.+)=)?([^=]+)$/.exec(part.trim()) ?? []);
  const lots = new Map(
    parts.map(([, symbol = "", size]) => [symbol.trim(), positive.parse(size) ?? 0]),
  );
  const sound = parts.slice(0, -1).every(([, symbol]) => symbol) && lots.size === parts.length;
  return sound && [...lots.values()].every(Boolean) ? lots : undefined;
}

export const lot: Param<number | string | null> = {
  description: "trade whole multiples of this quantity, or BTC=0.0001,ETH=0.01,1 by symbol",
  accepts: "a number, above 0, or a list like BTC=0.0001,ETH=0.01,1 with the default last",
  default: null,
  parse(given) {
    if (typeof given !== "string" || !given.includes("=")) return positive.parse(given);
    const lots = readLots(given);
    return lots && [...lots].map(([symbol, size]) => (symbol ? `${symbol}=${size}` : size)).join();
  },
};

/** Each symbol's lot, or 0 for none. Case does not count. */
export function lotsOf(given: number | string | null, symbols: readonly string[]) {
  if (given === null) return undefined;
  if (typeof given !== "string") return new Float64Array(symbols.length).fill(given);
  const lots = readLots(given.toLowerCase());
  return Float64Array.from(
    symbols,
    (symbol) => lots?.get(symbol.toLowerCase()) ?? lots?.get("") ?? 0,
  );
}

export function requireLotSymbols(
  given: unknown,
  source: string,
  symbols: readonly string[],
): void {
  if (typeof given !== "string") return;
  const known = ["", ...symbols.map((symbol) => symbol.toLowerCase())];
  const stray = [...(readLots(given)?.keys() ?? [])].find(
    (name) => !known.includes(name.toLowerCase()),
  );
  if (stray !== undefined)
    throw new InputError(
      `--lot names ${stray}, which ${source} does not have.${suggest(stray, symbols)}`,
    );
}
