// What a vendor has changed in the rows that a journal has already traded.
import type { JournalReader } from "../journal/reader.js";
import { type DenseBar, PRICE_COLUMNS } from "../market/bar.js";
import { type Market, rowsOf } from "../market/market.js";
import { Remapping } from "../market/remap.js";
import { InputError } from "../support/errors.js";
import { formatTime } from "../support/time.js";

export const COMPARED_ROWS = 20;
/** Some vendors compute in single precision, and so differ by this much between downloads. */
const NOISE = 5e-7;
/** A benchmark's prices are not journalled, so this stands for their rounding, in a return. */
const BENCHMARK_ROUNDING = 1e-3;
const READJUSTED_COLUMNS = [...PRICE_COLUMNS, "volume"];

/** A place is a row's time, or its number where there are no dates. */
interface Row extends DenseBar {
  readonly place: number;
}

export interface Difference {
  /** How many of the journal's rows come before it. */
  readonly row: number;
  readonly place: number;
  readonly subject: string;
}

export interface Revision {
  /** The file's rows are to be traded from the first that is after this place. */
  readonly after: number;
  /** Where the journal must go back to. */
  readonly correction?: Difference;
  /** The first difference that is too old to go back to. */
  readonly old?: Difference;
  /** By symbol, the split that turns a holding to the file's readjusted prices. */
  readonly ratios: Map<string, number>;
  /** The file ends before the journal does, and so has nothing to say. */
  readonly outdated?: boolean;
}

export const placeText = ({ dated }: Market, place: number) =>
  dated ? `on ${formatTime(place)}` : `in row ${place + 1}`;

/** The rows that a journal took from its feed. Those that closed a period have its market return. */
function journalRows(journal: JournalReader, market: Market, symbols: readonly string[]): Row[] {
  const bars = journal.setup.launch?.warmupFile ? [] : [...journal.warmup()];
  for (const { bar, closed } of journal.steps())
    bars.push(closed.period > 0 ? { ...bar, marketReturn: closed.marketReturn } : bar);
  if (bars.some(({ time }) => Number.isNaN(time) === market.dated))
    throw new InputError(`Only one of ${market.name} and the journal has dates.`);
  const remapping = Remapping.between(journal.symbols, symbols);
  return bars.map((bar, r) => ({ ...remapping.bar(bar), place: market.dated ? bar.time : r }));
}

/** How far a price of this asset may be from the true one, judging by the digits of the last few. */
function roundingOf(rows: readonly Row[], asset: number): (price: number) => number {
  const prices = rows.map((row) => row.prices[asset]).filter((price) => price > 0);
  // A file whose prices happen to be round is still taken to show cents.
  let [decimals, digits] = [2, 0];
  const magnitude = (price: number) => Math.floor(Math.log10(price)) + 1;
  for (const price of prices.slice(-2 * COMPARED_ROWS)) {
    const shown = price.toExponential().indexOf("e") - 1 || 1;
    decimals = Math.max(decimals, shown - magnitude(price));
    digits = Math.max(digits, shown, magnitude(price) + 2);
  }
  return (price) => Math.max(10 ** -decimals, 10 ** (magnitude(price) - digits)) / 2;
}

const actionOn = ({ actions }: Row, asset: number) =>
  actions?.find((action) => action.asset === asset) ?? { split: 1, dividend: 0 };

function gainOf(row: Row, asset: number, before: number): number {
  const { split, dividend } = actionOn(row, asset);
  return (split * (row.prices[asset] + dividend)) / before;
}

/** Compares a journal's rows with a file's, both over the file's symbols. */
class Comparison {
  /** For each of the journal's rows, the file's at the same place. */
  readonly twins: (Row | undefined)[];

  constructor(
    private readonly ours: readonly Row[],
    private readonly theirs: readonly Row[],
    private readonly market: Market,
  ) {
    const byPlace = new Map(theirs.map((row) => [row.place, row]));
    this.twins = ours.map(({ place }) => byPlace.get(place));
  }

  /** Oldest first. */
  differences(): Difference[] {
    const { market } = this;
    return [
      ...this.ofRows(),
      ...market.symbols.flatMap((_, asset) => this.ofAsset(asset)),
      ...(market.benchmark ? this.ofBenchmark() : []),
    ].sort((a, b) => a.row - b.row || a.place - b.place);
  }

  private at(row: number, subject: string): Difference {
    return { row, place: this.ours[row].place, subject };
  }

  /** Rows that only one side has, within the span of both. */
  private ofRows(): Difference[] {
    const { ours, theirs, twins } = this;
    const found: Difference[] = [];
    let next = 0;
    for (const [row, { place }] of ours.entries()) {
      for (; theirs[next]?.place <= place; next++)
        if (row > 0 && theirs[next].place < place)
          found.push({ row, place: theirs[next].place, subject: "a new row" });
      if (!twins[row] && place > theirs[0].place) found.push(this.at(row, "a missing row"));
    }
    return found;
  }

  private ofAsset(asset: number): Difference[] {
    const { ours, theirs, twins } = this;
    const symbol = this.market.symbols[asset];
    const begins = theirs.find(({ prices }) => prices[asset] >= 0)?.place ?? Infinity;
    // A symbol that comes with a long history was added by choice, and lists when it is first seen.
    const cameLate =
      begins >= (ours.at(-COMPARED_ROWS)?.place ?? -Infinity) &&
      (begins > theirs[0].place || theirs[0].place <= ours[0].place);
    const found: Difference[] = [];
    let roundings: ReturnType<typeof roundingOf>[] | undefined;
    let before: readonly [number, number] | undefined;
    let listed = false;
    for (const [row, our] of ours.entries()) {
      const their = twins[row];
      const [was, is] = [our.prices[asset], their?.prices[asset] ?? Number.NaN];
      listed ||= was >= 0;
      if (!their || our.place < begins || !(listed || cameLate)) continue;
      let same = Object.is(was, is);
      if (was > 0 && is > 0) {
        const [wasBefore, isBefore] = before ?? [];
        same = true;
        if (wasBefore && isBefore) {
          const gap = Math.abs(gainOf(our, asset, wasBefore) / gainOf(their, asset, isBefore) - 1);
          let allowed = NOISE;
          // Rounding explains nothing unless both prices were adjusted anew.
          if (gap > allowed && was !== is && wasBefore !== isBefore) {
            roundings ??= [roundingOf(ours, asset), roundingOf(theirs, asset)];
            const [old, now] = roundings;
            const rescaled = Math.min(wasBefore, wasBefore / actionOn(our, asset).split);
            allowed += old(was) / was + old(wasBefore) / rescaled;
            allowed += now(is) / is + now(isBefore) / isBefore;
          }
          same = gap <= allowed;
        }
        before = [was, is];
      }
      if (!same) found.push(this.at(row, `the price of ${symbol}`));
      // A readjustment moves a bar's own figures too, by rules that differ from one to the next.
      const readjusted = was > 0 && is > 0 && was !== is;
      for (const [name, values] of Object.entries(our.columns ?? {}))
        if (
          !(readjusted && READJUSTED_COLUMNS.includes(name)) &&
          !Object.is(values[asset], (their.columns?.[name] ?? values)[asset])
        )
          found.push(this.at(row, `the ${name} of ${symbol}`));
    }
    return found;
  }

  private ofBenchmark(): Difference[] {
    const { ours, theirs, twins } = this;
    const gaps = ours.map(({ marketReturn }, row) =>
      twins[row] === theirs[0]
        ? 0
        : Math.abs(Number(marketReturn) - Number(twins[row]?.marketReturn)),
    );
    const isSlight = (gap: number) => gap > NOISE && gap < BENCHMARK_ROUNDING;
    // Readjusted prices are rounded anew, which moves many returns a little.
    const readjusted = gaps.filter(isSlight).length > 2;
    return gaps.flatMap((gap, row) => {
      const wasLate = ours[row].marketReturn === 1;
      const lastAlone = row === ours.length - 1 && gaps[row - 1] === 0 && gaps[row - 2] === 0;
      const rounded = readjusted && isSlight(gap) && !wasLate && !lastAlone;
      return gap > NOISE && !rounded ? this.at(row, "the benchmark's return") : [];
    });
  }
}

/** The first difference in the last rows, or before them if no row in between agrees. */
function correctionOf(differences: readonly Difference[], rows: number): Difference | undefined {
  let first = differences.find(({ row }) => row >= rows - COMPARED_ROWS);
  for (const earlier of differences.toReversed())
    if (first && earlier.row <= first.row && earlier.row >= first.row - 1) first = earlier;
  return first;
}

/** Changes nothing. Rows at `future` or later were journalled by mistake. */
export function revisionOf(
  journal: JournalReader,
  market: Market,
  columns: readonly string[],
  future: number,
): Revision {
  const ours = journalRows(journal, market, market.symbols);
  const ratios = new Map<string, number>();
  const end = ours.at(-1)?.place;
  if (end === undefined) return { after: -Infinity, ratios };
  const theirs = Array.from(rowsOf(market, columns), (bar, row) => ({
    ...bar,
    prices: bar.prices.slice(),
    place: market.dated ? bar.time : row,
  }));
  const last = theirs.at(-1)?.place ?? -Infinity;
  const isOurs = last < ours[0].place || ours.some(({ place }) => place === last);
  if (last < end && end < future && isOurs) return { after: end, ratios, outdated: true };
  const comparison = new Comparison(ours, theirs, market);
  const { twins } = comparison;
  const differences = comparison.differences();
  let correction = correctionOf(differences, ours.length);
  // Where the very first return differs, the first row may be the wrong one.
  const first = twins[0]?.prices;
  if (correction?.row === 1 && first?.some((price, i) => !Object.is(price, ours[0].prices[i])))
    correction = { ...correction, row: 0 };
  const kept = correction?.row ?? ours.length;
  const after = kept > 0 ? ours[kept - 1].place : ours[0].place - 0.5;
  for (const [asset, symbol] of market.symbols.entries()) {
    const row = ours.findLastIndex(({ prices }, r) => r < kept && prices[asset] > 0);
    if (row < 0) continue;
    const { place, prices } = ours[row];
    const ratio = prices[asset] / Number(twins[row]?.prices[asset]);
    if (ratio > 0 && ratio < Infinity) ratios.set(symbol, ratio);
    else if (theirs.some((their) => their.place > after && their.prices[asset] > 0))
      throw new InputError(
        `${market.name} has no price for ${symbol} ${placeText(market, place)}, its last in ${journal.path}. Without it a split could pass for a loss. Give a file that reaches back to that row.`,
      );
  }
  return { after, correction, old: differences.find(({ row }) => row < kept), ratios };
}
