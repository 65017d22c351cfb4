import { type DenseBar, hasPrice } from "../market/bar.js";
import { Remapping } from "../market/remap.js";
import { InputError } from "../support/errors.js";
import { type Notice, noted, noticesOf, sentenceOf } from "../support/notice.js";
import type { OpenPosition } from "./account/ledger.js";
import {
  type Benchmark,
  findSymbol,
  unknownBenchmark,
  untradedBenchmark,
} from "./benchmark/benchmark.js";
import { Engine, type Stop } from "./engine.js";
import { figuresOf } from "./figures.js";
import { TRADING } from "./listings.js";
import { requireLotSymbols } from "./option-values.js";
import { requireColumns } from "./run-checks.js";
import type { Settings } from "./settings.js";
import { type Equity, equityOf, recordSteps, type Step } from "./step.js";
import type { Opening } from "./strategy/parent-run.js";
import { labelOf, requireSymbols, type Strategy } from "./strategy/strategy.js";
import { strategyNotices } from "./strategy-notices.js";
import type { Source, Summary } from "./summary.js";
import { wantedColumns } from "./wanted-columns.js";

export interface RunParts {
  readonly source: Source;
  readonly strategy: Strategy;
  readonly settings: Settings;
  readonly opening?: Opening;
  /** Gives a return to the bars that come without one. */
  readonly benchmark?: Benchmark;
  /** A symbol that keeps its place among the run's, and whose prices only the benchmark sees. */
  readonly untraded?: string;
}

export interface Position {
  readonly symbol: string;
  readonly quantity: number;
  readonly price: number;
  /** Whether the last bar had no price for it. */
  readonly stale: boolean;
}

/** One strategy on one source of bars. `openRun` makes it. */
export class Run {
  readonly settings: Settings;
  /** The columns that it reads of each bar. */
  readonly columns: readonly string[];
  /** The symbols of the bars that it is given. */
  sourceSymbols: readonly string[];
  protected readonly engine: Engine;
  private remapping = Remapping.between([], []);
  private benchmarkColumn = -1;
  /** The columns that any bar given one by one has had. A bar may lack those of a strategy. */
  private seenColumns: Set<string> | undefined;

  /** `traded` is the source's symbols, unless a market has dropped its benchmark's. */
  constructor(
    private readonly parts: RunParts,
    traded = parts.source.symbols,
  ) {
    const { source, strategy, settings, opening } = parts;
    this.settings = settings;
    this.columns = wantedColumns([strategy], settings);
    this.sourceSymbols = source.symbols;
    strategy.checkSettings?.(settings);
    if (traded.length > 0) requireSymbols(strategy, source.name, traded);
    this.engine = new Engine(traded, strategy, settings, opening, source.name);
    this.placeSymbols();
    if (!source.growing) this.requireNamedSymbols();
  }

  /** The order of the weights in each step. */
  get symbols(): readonly string[] {
    return this.engine.listings.symbols;
  }

  /** The number of completed periods. */
  get periods(): number {
    return this.engine.books.periods;
  }

  get stopped(): Stop | null {
    return this.engine.stopped;
  }

  get stopNotice(): Notice | undefined {
    return this.engine.stopNotice;
  }

  /** Each symbol's last price; 0 before its first. */
  prices(): Float64Array {
    return this.engine.listings.prices.slice();
  }

  /** The time of each symbol's last price; NaN before its first. */
  priceTimes(): Float64Array {
    return this.engine.listings.priceTimes();
  }

  /** The account after the last bar's orders. */
  account(): OpenPosition {
    return this.engine.ledger.snapshot();
  }

  positions(): Position[] {
    const { ledger, listings } = this.engine;
    return listings.symbols.flatMap((symbol, i) => {
      const [quantity, price] = [ledger.quantities[i], listings.prices[i]];
      return quantity !== 0
        ? { symbol, quantity, price, stale: listings.states[i] !== TRADING }
        : [];
    });
  }

  /** The last target that the account was brought to, if there has been one. */
  target(): { readonly weights: readonly number[]; readonly cashWeight: number } | undefined {
    const { aim } = this.engine.portfolio;
    return aim && { weights: [...aim.weights], cashWeight: aim.cash };
  }

  /** How the last period ended. */
  equity(): Equity {
    return equityOf(this.engine);
  }

  /** Starts to keep the orders. The function returned describes the step that was just taken. */
  recordSteps(): () => Step {
    return recordSteps(this.engine);
  }

  /** The listener hears each notice when it is first raised. */
  onNotice(listener: (notice: Notice) => void): void {
    this.engine.notices.onFirst = listener;
  }

  /** The listener is given the account after the fills at each bar's open. */
  afterOpen(listener: (account: OpenPosition) => void): void {
    this.engine.afterOpen = () => listener(this.account());
  }

  /** Each new symbol lists with its first price. */
  addSymbols(symbols: readonly string[]): void {
    this.sourceSymbols = [...this.sourceSymbols, ...symbols];
    this.engine.addSymbols(symbols);
    this.placeSymbols();
  }

  /** Whether a bar is from before `start`, and so only primes the strategy. */
  isEarly(bar: DenseBar): boolean {
    return this.engine.isEarly(bar);
  }

  /** Shows the strategy a bar from before the run. */
  prime(bar: DenseBar): void {
    this.engine.prime(this.read(bar));
  }

  /** Returns whether the bar made a step. One that was `missed` live is valued but not traded. */
  step(given: DenseBar, missed = false): boolean {
    const { engine, parts } = this;
    const bar = this.read(given);
    const unpriced = this.awaitsBenchmark && Number.isNaN(parts.benchmark?.level);
    if (unpriced && hasPrice(bar.prices) && !engine.isEarly(bar))
      engine.notices.add(
        "benchmark-unpriced",
        `The benchmark ${this.settings.benchmark} has had no price yet`,
      );
    return engine.step(bar, missed);
  }

  /** Takes a recorded step again. Returns whether it leads to the recorded position. */
  redo(
    bar: DenseBar,
    missed: boolean,
    marketReturn: number,
    next: OpenPosition,
    filled?: OpenPosition,
  ): boolean {
    return this.engine.redo(this.read(bar), missed, marketReturn, next, filled);
  }

  /** Fails the run if at least `least` decisions were rejected, and none was valid. */
  requireValid(least = 1): void {
    this.engine.host.requireValid(least);
  }

  /** Lets go of whatever the strategy holds, such as a child process. */
  close(): void {
    this.engine.host.close();
  }

  /** Refuses the mistakes that show only when there are no more bars. */
  finish(): void {
    const { source, strategy } = this.parts;
    if (source.growing && this.sourceSymbols.length > 0) {
      requireSymbols(strategy, source.name, this.symbols);
      this.requireNamedSymbols();
    }
    if (this.seenColumns)
      requireColumns(this.settings, source.name, [...this.seenColumns], strategy);
    this.requireValid();
    const { decisions, invalidDecisions, notices } = this.engine;
    if (2 * invalidDecisions <= decisions) return;
    const first = notices.list().find(({ kind }) => kind === "invalid-decision");
    throw new InputError(
      `${invalidDecisions} of ${strategy.name}'s ${decisions} decisions were invalid, so its result would mean nothing. ${first ? sentenceOf(first) : ""}`.trim(),
    );
  }

  /** Those of the source, of completed periods and of the run as a whole. */
  notices(): Notice[] {
    const { source, strategy, untraded } = this.parts;
    const { engine, sourceSymbols, benchmarkColumn } = this;
    const setAside = untraded !== undefined && benchmarkColumn >= 0;
    return [
      ...noticesOf(source),
      ...(setAside ? [untradedBenchmark(sourceSymbols[benchmarkColumn])] : []),
      ...engine.notices.list(),
      ...strategyNotices(strategy, this.settings, engine),
      ...(engine.stopNotice ? [engine.stopNotice] : []),
    ];
  }

  /** Those of the period under way, which no summary has yet. */
  openNotices(): readonly Notice[] {
    return [...this.engine.notices.open];
  }

  summary(): Summary {
    const { source, strategy, settings, untraded } = this.parts;
    const setAside = untraded !== undefined && this.benchmarkColumn >= 0;
    return {
      data: source.name,
      ...(source.synthetic && { synthetic: true }),
      strategy: strategy.name,
      label: labelOf(strategy),
      params: strategy.params,
      settings,
      ...figuresOf(this.engine.books, {
        assets: this.symbols.length - Number(setAside),
        invalidDecisions: this.engine.invalidDecisions,
      }),
      stopped: this.stopped,
      ruined: this.stopped === "ruin",
      ...noted(this.notices()),
    };
  }

  /** Whether the benchmark is one of the symbols, and nobody has checked that it has prices. */
  private get awaitsBenchmark(): boolean {
    const { benchmark, source } = this.parts;
    return benchmark?.isSymbol === true && !source.benchmark;
  }

  private placeSymbols(): void {
    const { sourceSymbols, settings } = this;
    if (this.parts.benchmark?.isSymbol)
      this.benchmarkColumn = findSymbol(sourceSymbols, `${settings.benchmark}`);
    const hidden = this.parts.untraded === undefined ? -1 : this.benchmarkColumn;
    this.remapping = Remapping.between(sourceSymbols, this.symbols, hidden);
  }

  /** Refuses a benchmark or a lot whose symbol the source does not have. */
  private requireNamedSymbols(): void {
    const { name } = this.parts.source;
    const { benchmark, lot } = this.settings;
    if (this.awaitsBenchmark && this.benchmarkColumn < 0)
      throw unknownBenchmark(`${benchmark}`, name, this.sourceSymbols);
    requireLotSymbols(lot, name, [...this.sourceSymbols, benchmark ?? ""]);
  }

  /** The bar as the engine takes it: over the run's own symbols, and with the benchmark's return. */
  protected read(given: DenseBar): DenseBar {
    const { source, benchmark } = this.parts;
    if (this.columns.length > 0) {
      const names = Object.keys(given.columns ?? {});
      this.seenColumns = new Set([...(this.seenColumns ?? []), ...names]);
      requireColumns(this.settings, source.name, [...this.seenColumns]);
    }
    const bar = this.remapping.bar(given);
    benchmark?.observe(given, this.benchmarkColumn);
    return benchmark && hasPrice(bar.prices)
      ? { ...bar, marketReturn: benchmark.takeReturn() }
      : bar;
  }
}
