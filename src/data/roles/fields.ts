// Columns that are all about one asset: which is its price, and what the others are.
import {
  isAdjusted,
  isField,
  isIndicator,
  isLevel,
  isSize,
  isTickerLike,
  priceColumn,
  returnColumn,
  volumeColumn,
  wordOf,
} from "../rows/vocabulary.js";
import { closesBeside } from "./adjustment.js";
import { type Bars, findBars, twinsOfClose } from "./bars.js";
import { type Column, doubt, namesOf, type RoleOptions, unsettled } from "./columns.js";
import { markEvidence } from "./evidence.js";
import {
  distance,
  isConstant,
  isJumpy,
  isNear,
  isSigned,
  isSizeOf,
  isStepwise,
  isWhole,
  median,
  movesLikePrice,
  type Steps,
} from "./motion.js";

export interface Evidence {
  readonly table: string;
  readonly steps: Steps;
  readonly options: RoleOptions;
}

const FOLLOWS_CLOSE = "it follows the close, as an adjusted close does";

const headingsOf = (columns: readonly Column[]) => columns.map(({ heading }) => heading);
export const holdsPrices = ({ input = "prices" }: RoleOptions) => input === "prices";

/** The price that the headings name, if they name one. */
export function priceByHeading(
  columns: readonly Column[],
  { table, options }: Evidence,
): Column | undefined {
  const headings = headingsOf(columns);
  const returns = options.input === "returns" || options.input === "percent";
  const price = (returns && columns[returnColumn(headings)]) || columns[priceColumn(headings)];
  const same = price
    ? columns.filter(({ heading }) => wordOf(heading) === wordOf(price.heading))
    : [];
  if (same.some((column) => distance(column, price) > 0))
    throw doubt(table, `any of ${namesOf(same)} could be the price`);
  return price;
}

/** The close, where the bars are headed o, h, l and c, and keep to that. */
export function priceByInitials(columns: readonly Column[]): Column | undefined {
  const [open, high, low, close] = [..."ohlc"].map((letter) =>
    columns.find(({ heading }) => heading.toLowerCase() === letter),
  );
  if (!open || !high || !low || !close) return undefined;
  const faults = close.values.filter((value, r) => value > high.values[r] || value < low.values[r]);
  return faults.length <= close.values.length / 25 ? close : undefined;
}

/** Whether the headings speak of one asset's fields, where they might be tickers such as LOW and NAV. */
export function areFields(
  columns: readonly Column[],
  price: Column,
  { table, steps, options }: Evidence,
): boolean {
  const isFundSize = (column: Column) =>
    isSize(column.heading) || (!isTickerLike(column.heading) && isSizeOf(column, price));
  const others = columns.filter((column) => column !== price && !isFundSize(column));
  const levels = others.filter(({ heading }) => isLevel(heading) && !isAdjusted(heading));
  const priced = (column: Column) => movesLikePrice(column, steps) || !holdsPrices(options);
  const strangers = others.filter(
    (column) => !isField(column.heading) && !isIndicator(column.heading) && priced(column),
  );
  // Among portfolios' returns, Value is a portfolio.
  if (
    strangers.length > 0 &&
    isSigned(price) &&
    returnColumn([price.heading]) < 0 &&
    levels.length < 2 &&
    !holdsPrices(options)
  )
    return false;
  if (isTickerLike(price.heading) && !/^(PRC)$/.test(price.heading)) {
    const near = levels.filter((column) => isNear(column, price, steps));
    const assets = others.filter(
      (column) =>
        isTickerLike(column.heading) &&
        (strangers.includes(column) ||
          levels.includes(column) ||
          (priced(column) && !isWhole(column))),
    );
    if (assets.length > 0 && near.length < 2) return false;
  }
  if (
    others.filter(({ heading }) => isField(heading)).length >= 2 &&
    strangers.length <= columns.length / 2
  )
    return true;
  const apart = strangers.filter(
    (column) =>
      !isNear(column, price, steps) && !isConstant(column, steps) && !isStepwise(column, steps),
  );
  const rivals =
    apart.length > 0 ? apart : strangers.filter(({ heading }) => isTickerLike(heading));
  if (rivals.length === 0) return true;
  throw doubt(
    table,
    `${price.name} is headed as a price, but ${namesOf(rivals)} could be other assets`,
  );
}

/** The close of the bars, or an adjusted close beside it. */
export function priceOfBars(
  all: readonly Bars[],
  columns: readonly Column[],
  { table, steps }: Evidence,
): Column {
  const [{ high, low, inside, close }] = all;
  const four = namesOf([high, low, ...inside].sort((a, b) => a.index - b.index));
  if (all.length > 1)
    throw doubt(
      table,
      "it holds the open, high, low and close of more than one asset",
      "--price-column; several may be given",
    );
  if (!close)
    throw doubt(table, `${four} look like one asset's open, high, low and close, in some order`);
  const { twins, usual } = twinsOfClose(all[0], close, columns, steps);
  const unlike = twins.filter((column) =>
    column.values.some((value, r) => Math.abs(value - close.values[r]) > 0),
  );
  if (!usual && unlike.length > 0)
    throw doubt(table, `either ${close.name} or ${namesOf(unlike)} could be the close`);
  for (const column of [high, low, ...inside])
    column.assign(
      "field",
      column === high
        ? "it is each row's high"
        : column === low
          ? "it is each row's low"
          : "it lies between the high and the low",
    );
  for (const column of inside) column.level = column === close ? "close" : "open";
  [high.level, low.level] = ["high", "low"];
  return (usual ?? close).assign(
    "price",
    usual ? FOLLOWS_CLOSE : "it is the close of open, high, low and close",
  );
}

/** For columns that are known to be about one asset, under headings that name no price. */
export function priceByContent(columns: readonly Column[], evidence: Evidence): Column {
  const { table, steps, options } = evidence;
  if (columns.length === 1) return columns[0].assign("price", "it is the only column of numbers");
  const possible = holdsPrices(options)
    ? columns.filter((column) => movesLikePrice(column, steps))
    : columns;
  const bars = holdsPrices(options) ? findBars(possible, steps) : [];
  if (bars.length > 0) return priceOfBars(bars, possible, evidence);
  const left = possible.filter(({ heading }) => !isField(heading));
  if (left.length === 1 && !isConstant(left[0], steps))
    return left[0].assign("price", "it alone moves like a price");
  throw doubt(table, `it has ${namesOf(columns)}, but no close that can be told`, "--price-column");
}

/** Whether a column holds the price's own returns, which also allow for splits and dividends. */
function bearsOut(returns: Column, price: Column, steps: Steps): boolean {
  if (/^(dly|mth)?prc$/.test(wordOf(price.heading))) return true;
  const misses = (of: (ratio: number) => number) =>
    median(
      steps.map(([before, after]) =>
        Math.abs(returns.values[after] - of(price.values[after] / price.values[before])),
      ),
    );
  const simple = misses((ratio) => ratio - 1);
  return simple < 2e-6 && simple <= misses(Math.log);
}

/** Gives the rest of one asset's columns their roles. */
export function settleFields(
  columns: readonly Column[],
  price: Column,
  { steps, options }: Evidence,
  names = headingsOf,
): void {
  const rest = unsettled(columns);
  const kinds = names(rest);
  for (const [k, column] of rest.entries()) column.field = kinds[k];
  for (const column of rest)
    column.assign(
      "field",
      isField(names([column])[0]) ? "its heading says so" : "it is not the asset's price",
      price.symbol,
    );
  if (!holdsPrices(options)) return;
  const returns = rest[returnColumn(kinds)];
  const { close, adjusted } =
    options.priceColumn && options.actions === undefined
      ? closesBeside(price, columns, names(columns), steps)
      : {};
  const hasReturns = (of: Column) =>
    returns && !isAdjusted(names([of])[0]) && bearsOut(returns, of, steps);
  if (close && (adjusted || hasReturns(close))) {
    const why = "the price is adjusted as the close is";
    close.assign("field", why, price.symbol).use = "close";
    (adjusted ?? returns).assign("field", why, price.symbol).use = adjusted
      ? "adjustedClose"
      : "return";
  } else if (!options.priceColumn && hasReturns(price)) {
    returns.assign(
      "field",
      "its returns allow for splits and dividends, so they are used",
      price.symbol,
    ).use = "return";
  }
  const next = columns[columns.indexOf(price) + 1];
  const unheaded =
    next &&
    !next.heading &&
    rest.includes(next) &&
    columns.length > 4 &&
    (isWhole(next) || isJumpy(next, steps));
  const initial = /^c$/i.test(price.heading)
    ? rest.find(({ heading }) => /^v$/i.test(heading))
    : undefined;
  const volume = rest[volumeColumn(kinds)] ?? initial ?? (unheaded ? next : undefined);
  if (volume) volume.assign("field", "it is the volume", price.symbol).use = "volume";

  const nameOf = (column: Column) => names([column])[0];
  // An adjusted close is either the price already, or was passed over on purpose.
  const decided =
    columns.some((column) => isAdjusted(nameOf(column))) ||
    price.why === FOLLOWS_CLOSE ||
    hasReturns(close ?? price);
  if (decided || options.actions !== undefined || options.periodMs) return;
  markEvidence(close ?? price, columns, nameOf, steps);
  if (close && columns.some(({ use }) => use && use !== "volume"))
    close.assign("field", "the price is adjusted as the close is", price.symbol).use = "close";
}
