import type { DenseBar } from "../market/bar.js";
import { actionsOf, benchmarkReturn, columnReader, type Market, rowsOf } from "../market/market.js";
import { warning } from "../support/notice.js";
import { Run, type RunParts } from "./run.js";
import type { Summary } from "./summary.js";

/** A run whose bars are all known at the start. */
export class MarketRun extends Run {
  /** The times, or without dates the rows, at which the benchmark has no return. */
  private gaps: Set<number> | undefined;

  constructor(
    parts: RunParts,
    /** What it trades: the source, as a rule without its benchmark's symbol. */
    readonly market: Market,
    private readonly warmUpRows: number,
    private readonly hindsight: boolean,
  ) {
    super(parts, market.symbols);
  }

  /** Takes every row of the market, and calls `afterStep` for each that makes a step. */
  replay(afterStep?: () => void): void {
    try {
      this.takeRows(afterStep);
    } finally {
      this.close();
    }
    this.finish();
  }

  private takeRows(afterStep?: () => void): void {
    const { engine, market } = this;
    const width = market.symbols.length;
    const warmUpRows = this.warmUpRows < 0 ? market.rows + this.warmUpRows : this.warmUpRows;
    const calendar = actionsOf(market);
    const columnsAt = columnReader(market, this.columns);
    let row = 0;
    for (const { times, prices } of market.blocks()) {
      // One object for the whole block: a view of each row would cost a tenth of its step.
      const bar: { -readonly [Key in keyof DenseBar]: DenseBar[Key] } = {
        time: Number.NaN,
        prices,
        row: undefined,
        columns: undefined,
        quotes: undefined,
        actions: undefined,
        marketReturn: undefined,
      };
      for (let r = 0; r < times.length && engine.stopped !== "ruin"; r++) {
        bar.time = times[r];
        if (calendar) bar.actions = calendar.due(bar.time, prices, r * width);
        if (market.rowNumbers) bar.row = market.rowNumbers[row];
        if (columnsAt) bar.columns = columnsAt(row);
        if (market.benchmark) bar.marketReturn = benchmarkReturn(market, row);
        if (row++ < warmUpRows) engine.prime(bar, r * width);
        else if (engine.step(bar, false, r * width)) afterStep?.();
      }
    }
  }

  /** Bars that are given one by one meet the same gaps in the benchmark as a replay does. */
  protected override read(given: DenseBar): DenseBar {
    const { market, engine } = this;
    const bar = super.read(given);
    if (!market.benchmark) return bar;
    this.gaps ??= new Set(
      Array.from(rowsOf(market), ({ time, marketReturn }, row) =>
        Number.isNaN(marketReturn) ? [market.dated ? time : row] : [],
      ).flat(),
    );
    const place = market.dated ? bar.time : engine.listings.bar + 1;
    return this.gaps.has(place) ? { ...bar, marketReturn: Number.NaN } : bar;
  }

  override summary(): Summary {
    const summary = super.summary();
    const { days, periods, periodsPerYear, settings, warnings, notices = [] } = summary;
    const marked = this.hindsight ? { ...summary, hindsight: true as const } : summary;
    const ended = this.stopped === "ruin" || this.engine.listings.bar === this.market.rows - 1;
    // Under a week of bars cannot show the nights and weekends that a year has.
    if (!ended || settings.periodsPerYear !== null || !days || days >= 7 || periods < 2 * days)
      return marked;
    const text = `These bars span less than a week, so annual figures count ${Math.round(periodsPerYear)} periods a year, as if the market never closed. If it does, give --periods-per-year.`;
    return {
      ...marked,
      warnings: [...warnings, text],
      notices: [...notices, warning("short-span", text)],
    };
  }
}
