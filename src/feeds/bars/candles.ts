// A venue's candles as bars, for warming up and for catching up.
import type { DenseBar } from "../../market/bar.js";
import { OperationError } from "../../support/errors.js";
import { DAY_MS } from "../../support/time.js";
import { MalformedError } from "../connection/wire.js";
import type { CandleSource, Feed, Patience } from "../feed.js";
import type { Grid } from "./grid.js";
import { OpenBar } from "./open-bar.js";
import { dateOf } from "./sessions.js";

// Candles for each symbol in one batch, which bounds the memory that a long gap takes.
const BATCH = 3000;
// Longer than any weekend with its holidays.
const LONGEST_CLOSURE_MS = 5 * DAY_MS;

export class CandleHistory {
  private constructor(
    private readonly label: string,
    private readonly source: CandleSource,
    private readonly symbols: readonly string[],
    private readonly grid: Grid,
  ) {}

  /** Undefined where the feed has no candles that a period can be built from. */
  static of(feed: Feed, symbols: readonly string[], grid: Grid): CandleHistory | undefined {
    const { candles } = feed;
    const usable = candles && grid.periodMs % candles.intervalsMs[0] === 0;
    return usable ? new CandleHistory(feed.label, candles, symbols, grid) : undefined;
  }

  /** The bars that close in (from, to], oldest first. A period without a candle makes no bar. */
  async *between(from: number, to: number, patience: Patience): AsyncGenerator<DenseBar> {
    const { grid } = this;
    const step = Math.max(grid.periodMs, BATCH * this.intervalFor(from, to));
    for (let start = from; grid.slotFrom(start).close <= to; ) {
      const end = Math.min(to, grid.slotFrom(start + step).until);
      yield* await this.batch(start, end, this.symbols, patience);
      if (end === to) return;
      start = end;
    }
  }

  /** The last `count` bars that were complete at `now`, or as many as there are. */
  async latest(count: number, now: number, patience: Patience): Promise<DenseBar[]> {
    const { grid } = this;
    const { periodMs } = grid;
    const edgeBefore = (time: number) => Math.min(time, grid.slotFrom(time).open);
    let to = edgeBefore(now);
    let bars: DenseBar[] = [];
    // A market that closes has fewer bars than periods, so look back further while any turn up.
    for (let periods = count, emptyMs = 0; bars.length < count && to > 0; periods *= 2) {
      const from = edgeBefore(Math.max(0, to - periods * periodMs));
      const found: DenseBar[] = [];
      for await (const bar of this.between(from, to, patience)) found.push(bar);
      emptyMs = found.length > 0 ? 0 : emptyMs + to - from;
      bars = [...found, ...bars];
      to = from;
      if (emptyMs >= Math.min(LONGEST_CLOSURE_MS, 7200 * periodMs)) break;
    }
    return bars.slice(-count);
  }

  /** The bars in one request's span, with prices for the `wanted` symbols only. */
  async batch(
    from: number,
    to: number,
    wanted: readonly string[],
    patience: Patience,
  ): Promise<DenseBar[]> {
    const { grid } = this;
    const intervalMs = this.intervalFor(from, to);
    const first = grid.slotFrom(from);
    // A session's candle is stamped with the midnight before it.
    const request = {
      symbols: wanted,
      intervalMs,
      from: grid.bySession ? dateOf(first.open) : first.open,
      to,
    };
    const candles = await this.source.fetch(request, patience).catch((error) => {
      throw error instanceof MalformedError
        ? new OperationError(`${this.label} sent malformed candles: ${error.message}.`)
        : error;
    });
    const columns = new Map(this.symbols.map((symbol, i) => [symbol, i]));
    const bars = new Map<number, OpenBar>();
    // Pages may overlap, and a candle that came twice must not double the volume.
    const distinct = new Map(candles.map((candle) => [`${candle.time} ${candle.symbol}`, candle]));
    for (const candle of [...distinct.values()].sort((a, b) => a.time - b.time)) {
      const { symbol, time, price, volume } = candle;
      const column = columns.get(symbol);
      const slot = grid.slotFrom(time);
      const inside = grid.bySession ? dateOf(time) === dateOf(slot.open) : time >= slot.open;
      if (column === undefined || !inside || slot.close <= from || slot.close > to) continue;
      const bar = bars.get(slot.time) ?? new OpenBar(slot, columns.size);
      const first = Number.isNaN(bar.prices[column]);
      const { open = Number.NaN, high = Number.NaN, low = Number.NaN } = candle;
      if (first) bar.open[column] = open;
      bar.high[column] = first ? high : Math.max(high, bar.high[column]);
      bar.low[column] = first ? low : Math.min(low, bar.low[column]);
      bar.volume[column] = (first ? 0 : bar.volume[column]) + (volume ?? Number.NaN);
      bar.prices[column] = price;
      bars.set(slot.time, bar);
    }
    return [...bars.values()].map((bar) => bar.toBar(true));
  }

  private intervalFor(from: number, to: number): number {
    const { intervalsMs } = this.source;
    return intervalsMs.findLast((length) => this.grid.fits(length, from, to)) ?? intervalsMs[0];
  }
}
