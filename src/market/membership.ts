// When each symbol is a member of a universe, and the column of each bar that says so.
import { InputError } from "../support/errors.js";
import { type Notice, warning, withNotices } from "../support/notice.js";
import { DAY_MS } from "../support/time.js";
import { align, type Dates, type Stamping } from "./alignment.js";
import { type DenseBar, ELIGIBLE } from "./bar.js";
import { columnsOf, datesOf, type Market, rowsOf } from "./market.js";
import { symbolFinder } from "./symbols.js";

/** From `start` up to, but not including, `end`. Either may be infinite. */
export interface Span {
  readonly symbol: string;
  readonly start: number;
  readonly end: number;
}

export interface Membership extends Stamping {
  readonly name: string;
  readonly spans: readonly Span[];
}

/** Lists of members write a class of shares as BRK.B, and vendors of prices often as BRK-B. */
function memberFinder(symbols: readonly string[]) {
  const dotted = (symbol: string) => symbol.replace(/[-/_ ]/g, ".");
  const [find, findDotted] = [symbolFinder(symbols), symbolFinder(symbols.map(dotted))];
  return (symbol: string) => (find(symbol) < 0 ? findDotted(dotted(symbol)) : find(symbol));
}

const some = (symbols: readonly string[]) =>
  `${symbols.slice(0, 5).join(", ")}${symbols.length > 5 ? " and others" : ""}`;

/** A membership, lined up with a market's bars or, without them, with a stream's. */
export class Members {
  private readonly spans: readonly Span[];
  private readonly ofBar: (time: number) => number;
  private symbols: readonly string[] = [];
  private priced: (Span & { readonly asset: number })[] = [];

  constructor(
    readonly membership: Membership,
    bars?: Dates,
  ) {
    const times = membership.spans.flatMap(({ start, end }) => [start, end]);
    const rows = { ...membership, times: times.filter(Number.isFinite) };
    const { ofBar, ofRow } = align(bars, rows);
    // A stream's bars may be minutes apart, so a change at noon must not count from midnight.
    const exact = !bars && rows.times.some((time) => (time + (rows.dayShiftMs ?? 0)) % DAY_MS);
    const place = (time: number) => (exact || !Number.isFinite(time) ? time : ofRow(time));
    this.ofBar = ofBar;
    this.spans = membership.spans.map(({ symbol, start, end }) => ({
      symbol,
      start: place(start),
      end: place(end),
    }));
  }

  /** 1 for each of these symbols that is a member at this time, and 0 for the rest. */
  at(time: number, symbols: readonly string[]): Float64Array {
    if (Number.isNaN(time))
      throw new InputError(`--universe needs prices with dates, to tell when each is a member.`);
    if (symbols.length !== this.symbols.length || symbols.some((s, i) => s !== this.symbols[i])) {
      const find = memberFinder(symbols);
      this.symbols = [...symbols];
      this.priced = this.spans
        .map((span) => ({ ...span, asset: find(span.symbol) }))
        .filter(({ asset }) => asset >= 0);
    }
    const place = this.ofBar(time);
    const row = new Float64Array(symbols.length);
    for (const { asset, start, end } of this.priced)
      if (start <= place && place < end) row[asset] = 1;
    return row;
  }

  mark(bar: DenseBar, symbols: readonly string[]): DenseBar {
    return { ...bar, columns: { ...bar.columns, [ELIGIBLE]: this.at(bar.time, symbols) } };
  }

  requireAnyOf(symbols: readonly string[], source: string): void {
    const named = [...new Set(this.spans.map(({ symbol }) => symbol))];
    const find = memberFinder(symbols);
    if (named.every((symbol) => find(symbol) < 0))
      throw new InputError(
        `${this.membership.name} has none of the symbols of ${source}: it names ${some(named)}, and the prices are of ${some(symbols)}. Spell them alike.`,
      );
  }

  /** A warning that counts the members from `first` to `last` that are not `priced`. */
  notices(priced: readonly string[], first: number, last = first): Notice[] {
    const { name } = this.membership;
    const [from, to] = [this.ofBar(first), this.ofBar(last)];
    const spans = this.spans.filter(({ start, end }) => start <= to && end > Math.max(from, start));
    const members = [...new Set(spans.map(({ symbol }) => symbol))];
    const find = memberFinder(priced);
    const absent = members.filter((symbol) => find(symbol) < 0);
    const [have, them] = absent.length === 1 ? ["has", "it"] : ["have", "them"];
    const text = `${absent.length} of the ${members.length} members in ${name} ${have} no prices (${some(absent)}). The run leaves ${them} out, so some survivorship bias remains.`;
    return absent.length > 0 ? [warning("other", text)] : [];
  }
}

/** The market with its column of members, unchecked: enough for bars that only warm a run up. */
export function markMarket(market: Market, membership: Membership) {
  const dates = datesOf(market);
  const members = new Members(membership, dates);
  const { symbols } = market;
  const values = new Float64Array(market.rows * symbols.length);
  for (const [row, time] of dates.times.entries())
    values.set(members.at(time, symbols), row * symbols.length);
  const columns = { ...columnsOf(market), [ELIGIBLE]: () => values };
  return { members, marked: { ...market, columns } };
}

/** The market under the universe of this name. The run begins at the time `start`. */
export function joinUniverse(
  market: Market,
  universe: string,
  membership: Membership,
  start = -Infinity,
): Market {
  const { name, symbols, chosen, unreadSymbols } = market;
  if (!market.dated)
    throw new InputError(`--universe needs prices with dates, and ${name} has none.`);
  const { members, marked } = markMarket(market, membership);
  members.requireAnyOf(symbols, name);
  const priced = new Uint8Array(symbols.length);
  let [first, last] = [Infinity, -Infinity];
  for (const { time, prices, columns } of rowsOf(marked, [ELIGIBLE])) {
    if (time < start) continue;
    [first, last] = [Math.min(first, time), time];
    const eligible = columns?.[ELIGIBLE] ?? [];
    for (let i = 0; i < prices.length; i++) if (eligible[i] && prices[i] > 0) priced[i] = 1;
  }
  // The run itself refuses a start that is after the last row.
  if (first > last) return { ...marked, universe };
  if (!priced.includes(1))
    throw new InputError(
      `No symbol of ${name} has a price while ${membership.name} makes it a member. Check that the dates of the two overlap.`,
    );
  // A member that --assets leaves out does have prices.
  const known = [...symbols.filter((_, i) => priced[i]), ...((chosen && unreadSymbols) || [])];
  return withNotices({ ...marked, universe }, members.notices(known, first, last));
}
