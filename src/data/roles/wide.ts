// A column for each asset. Nothing is traded only because it is unknown: each must pass for a price.

import { numberedSymbol } from "../../market/market.js";
import { InputError } from "../../support/errors.js";
import { isField, isIndicator, isLevel, isSize, isTickerLike } from "../rows/vocabulary.js";
import { continuity, findBars } from "./bars.js";
import { type Column, doubt, namesOf } from "./columns.js";
import { type Evidence, holdsPrices, priceOfBars } from "./fields.js";
import { indicatorsAmong } from "./indicators.js";
import {
  correlation,
  distance,
  isCounting,
  isJumpy,
  isNear,
  isSigned,
  isSizeOf,
  isStepwise,
  isWhole,
  logMoves,
  median,
  movesLikePrice,
  numbersOf,
  type Steps,
  stride,
} from "./motion.js";

// An asset that moves this many times as much as the calmest half is something else.
const OUTLYING = 6;
const FEW = 6;
const SEVERAL =
  "--price-column (several may be given), or give --layout wide if each column is an asset";

export function refuseReturns(columns: readonly Column[], table: string): void {
  const isReturns = (column: Column) =>
    isSigned(column) || column.mostly((cell) => cell.endsWith("%"));
  const numbers = columns.slice(0, 50).flatMap(numbersOf);
  const small =
    median(numbers.map(Math.abs)) < 0.2 &&
    numbers.filter((value) => value < 0).length > numbers.length / 10;
  if (!small && columns.filter(isReturns).length <= columns.length / 2) return;
  throw new InputError(
    `${table} looks like returns, not prices. Give --input returns if 0.01 is a rise of 1%, or --input percent if 1 is.`,
  );
}

/** Whether two columns are two prices of one asset: its open and close, or its bid and ask. */
function areOneAsset(a: Column, b: Column, steps: Steps): boolean {
  if (steps.length < 7 || !isNear(a, b, steps) || !(distance(a, b) > 0)) return false;
  const [x, y] = [a, b].map(({ values }) => logMoves(values, steps));
  const spread = distance(a, b) < stride(a, steps) && correlation(x, y) > 0.98;
  return (
    spread ||
    [continuity(a, b, steps), continuity(b, a, steps)].some(
      ({ sure, ratio }) => sure && ratio < 0.4,
    )
  );
}

/** The last printed digit of a column, as a share of its values. */
function roundingOf(column: Column): number {
  const decimals = column.filled.map((cell) => /[.,](\d+)\D*$/.exec(cell)?.[1].length ?? 0);
  return 10 ** -Math.max(...decimals) / median(numbersOf(column));
}

/** Whether `other` follows from the price, as a fund's issue price, its size or an adjustment factor does. */
function isFieldOf(other: Column, price: Column, steps: Steps): boolean {
  if (steps.length < 7 || !(distance(other, price) > 0)) return false;
  const [x, y] = [other, price].map(({ values }) => logMoves(values, steps));
  if (isStepwise(other, steps))
    return x.some((move, k) => Math.abs(move) > 0.15 && Math.abs(Math.abs(y[k] / move) - 1) < 0.25);
  if (isSizeOf(other, price) && correlation(x, y) > 0.5) return true;
  const gap = median(x.map((move, k) => Math.abs(move - y[k])));
  return gap < Math.min(roundingOf(other) + roundingOf(price), stride(price, steps) / 5);
}

/** The one price, where the content shows that all the columns are about one asset. */
export function soleAsset(columns: readonly Column[], evidence: Evidence): Column | undefined {
  const { table, steps } = evidence;
  if (columns.length === 1 || !holdsPrices(evidence.options)) return undefined;
  const priced = columns.slice(0, 70).filter((column) => movesLikePrice(column, steps));
  const isAsset = ({ heading }: Column) => isTickerLike(heading) && !/^[OHLC]$/.test(heading);
  const bars = findBars(priced, steps).filter(
    ({ high, low, inside, certain }) =>
      (certain && steps.length > 7) ||
      (columns.length < 20 &&
        ![high, low, ...inside].every((column) => isAsset(column) && !isLevel(column.heading)) &&
        ![high, low].every(isAsset)),
  );
  if (
    bars.length > 0 &&
    [bars[0].high, bars[0].low].every((column) => isAsset(column) && !isLevel(column.heading))
  )
    throw doubt(
      table,
      `${namesOf([bars[0].high, bars[0].low, ...bars[0].inside])} are headed as assets, but move as one asset's high, low, open and close`,
    );
  if (bars.length > 0) return priceOfBars(bars, priced, evidence);
  if (columns.length > FEW) return undefined;
  const strangers = priced.filter((column) => !isAsset(column));
  const twin = strangers.find((a) => priced.some((b) => a !== b && areOneAsset(a, b, steps)));
  const fields = priced.filter(
    (column) =>
      (column.heading && !isAsset(column)) || isLevel(column.heading) || isSize(column.heading),
  );
  if (fields.some((a) => priced.some((b) => isFieldOf(a, b, steps))))
    throw doubt(
      table,
      `${namesOf(priced)} could be one asset's price and figures that follow from it`,
    );
  if (twin) throw doubt(table, `${namesOf(priced)} move as prices of one asset do`);
  return undefined;
}

/** Settles each column as an asset's price or as a field, and refuses one that could be either. */
export function settleWide(columns: readonly Column[], evidence: Evidence, forced: boolean): void {
  const { table, steps, options } = evidence;
  const checked = !forced && holdsPrices(options);
  const isOwnField = (column: Column) => {
    const { heading } = column;
    if (isTickerLike(heading) || !(isField(heading) || isIndicator(heading))) return false;
    // In small letters, low and open can still be tickers among tickers.
    // So can atro and smar, which only begin as indicators do.
    const near =
      (isField(heading) || !/^[a-z]{4,}$/.test(heading)) &&
      columns.some((other) => other !== column && isNear(column, other, steps));
    return heading.length > 5 || near || !movesLikePrice(column, steps);
  };
  const fields = checked ? columns.filter(isOwnField) : [];
  const assets = columns.filter((column) => !fields.includes(column));
  const levels = fields.filter(({ heading }) => isLevel(heading) || isIndicator(heading));
  if (checked && assets.length > 0) refuseReturns(assets, table);
  if (assets.length === 0 || (levels.length > 0 && assets.length > 1) || levels.length > 1)
    throw doubt(table, `it has ${namesOf(columns)}, but no close`);
  if (checked) {
    const derived = indicatorsAmong(assets, steps);
    if (derived.length > 0)
      throw doubt(
        table,
        `${namesOf(derived)} ${derived.length > 1 ? "look like indicators" : "looks like an indicator"}, worked out from a price`,
        SEVERAL,
      );
    const odd = oddOnes(assets, steps);
    const volumes = odd.every((column) => isWhole(column) && !isTickerLike(column.heading));
    if (odd.length > 0 && !(volumes && assets.length - odd.length === 1))
      throw doubt(
        table,
        `${namesOf(odd)} ${odd.length > 1 ? "do" : "does"} not move like the prices beside ${odd.length > 1 ? "them" : "it"}`,
        SEVERAL,
      );
    for (const column of odd) column.assign("field", "it does not move like a price");
  }
  for (const column of fields) column.assign("field", "its heading says so");
  const headed = columns.some(({ heading }) => heading);
  for (const [k, column] of assets.filter(({ role }) => !role).entries()) {
    if (headed && !column.heading)
      throw new InputError(
        `${table}: column ${column.index + 1} has values but no heading. Give it its symbol.`,
      );
    column.assign(
      "price",
      forced ? "a flag says so" : "it stands among the assets' prices",
      column.heading || numberedSymbol(k),
    );
  }
}

function oddOnes(columns: readonly Column[], steps: Steps): Column[] {
  const strides = columns.map((column) => stride(column, steps));
  const isCalm = (column: Column) => {
    const moves = logMoves(column.values, steps).filter(Number.isFinite);
    const leaps = moves.filter((move) => Math.abs(move) > 0.25).length;
    return moves.length >= 4 && leaps <= moves.length / 20 && !isCounting(column, steps);
  };
  const calm = strides.filter((size, k) => size > 0 && size < 0.06 && isCalm(columns[k]));
  // With nothing that surely is a price there is nothing to compare with; faults are named by line.
  if (calm.length === 0) return [];
  const pace = median(calm);
  return columns.filter((column, k) => {
    const ticker = isTickerLike(column.heading);
    if (isSigned(column)) return true;
    if (isJumpy(column, steps))
      return strides[k] > (ticker ? 2 : 1) * OUTLYING * pace && (!ticker || steps.length > 7);
    if (ticker) return false;
    const larger =
      isWhole(column) && steps.length > 4 && strides[k] > Math.max(0.05, OUTLYING * pace);
    return larger || (isCounting(column, steps) && !columns.every(isWhole));
  });
}
