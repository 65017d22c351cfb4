// A desk on a program's own stream. Its bars are traded whenever they come, unless marked `missed`.
import { fromEvent, ignoreElements, type Observable, takeUntil, takeWhile, tap } from "rxjs";
import { barReader } from "../engine/streams/bar-reader.js";
import { clockGrid } from "../feeds/bars/grid.js";
import { toBars } from "../feeds/bars/to-bars.js";
import { freshHealth } from "../feeds/feed.js";
import type { StreamPlace } from "../journal/records.js";
import { checkAction } from "../market/actions.js";
import type { Bar, DenseBar } from "../market/bar.js";
import { InputError } from "../support/errors.js";
import { parseParam } from "../support/param.js";
import type { Desk } from "./desk.js";
import type { FeedInput, Inbox } from "./inbox.js";
import { PAPER_OPTIONS } from "./options.js";
import { Pacer } from "./pulse.js";
import type { StrategyRun } from "./strategy-run.js";
import { warmupBars } from "./warmup.js";

const NAME = "stream";
const START: StreamPlace = { bars: 0, time: null, actions: [] };

const isNewer = (time: number | undefined, count: number, place: StreamPlace) =>
  time === undefined ? count > place.bars : !(time <= (place.time ?? -Infinity));

export class OwnRun {
  private readonly health = { ...freshHealth(), connected: true };
  /** Where each run stood when this process began. */
  private readonly places: Map<StrategyRun, StreamPlace>;
  private readonly pacer: Pacer;
  private readonly columns: readonly string[];
  private readonly symbols: string[] = [];
  private read: ((bar: Bar) => DenseBar) | undefined;
  private followed = 0;
  private count = 0;
  /** Splits and dividends that wait for their symbol's next price. */
  private waiting = START.actions;
  /** The least advanced journal's place, until the stream has passed it. */
  private resumed: StreamPlace | undefined;

  constructor(
    private readonly desk: Desk,
    private readonly inbox: Inbox,
  ) {
    const { period } = desk.runs[0].setup;
    const periodMs = parseParam(PAPER_OPTIONS.period, period, "period") as number;
    this.places = new Map(desk.active.map((run) => [run, run.account?.state.stream ?? START]));
    [this.resumed] = [...this.places.values()]
      .filter((place) => place !== START)
      .sort((a, b) => (a.time ?? a.bars) - (b.time ?? b.bars));
    this.pacer = new Pacer(clockGrid(periodMs), 0, desk.now(), undefined);
    this.columns = desk.columns;
  }

  run(): Observable<never> {
    const { desk, health } = this;
    const { period, maxJump, maxSpread } = desk.runs[0].setup;
    const leave = (ended: boolean) => {
      const open = desk.runs.filter((run) => run.failure === undefined);
      for (const run of open) run.tryNote({ feed: { ...health, connected: false }, ended });
    };
    let ended = false;
    desk.each((run) => run.note({ feed: health, failure: undefined, ended }));
    return this.inbox.messages.pipe(
      tap((input) => this.hear(input)),
      toBars(period, { maxJump, maxSpread }),
      tap({ complete: () => (ended = true) }),
      // After `toBars`, which would take a stop for the end, and close half a bar.
      takeUntil(fromEvent(desk.options.signal, "abort")),
      tap((bar) => this.take(bar)),
      takeWhile(() => desk.active.length > 0),
      tap({ complete: () => leave(ended), error: () => leave(false) }),
      ignoreElements(),
    );
  }

  private hear(input: FeedInput): void {
    const { desk, health } = this;
    health.frames++;
    health.lastFrameAt = desk.now();
    if (typeof input !== "object" || input === null || !("type" in input)) return;
    if (input.type !== "connected" && input.type !== "disconnected") return;
    const connected = input.type === "connected";
    if (connected && !this.read && !desk.options.symbols) this.list(input.symbols ?? []);
    if (connected === health.connected) return;
    health.connected = connected;
    if (!connected) health.disconnects++;
    const text = connected ? "The feed is connected." : `The feed is lost (${input.reason}).`;
    desk.log(text);
    desk.each((run) => {
      run.note({ feed: health });
      run.recordFeed(connected, text);
    });
  }

  private list(symbols: readonly string[]): void {
    this.symbols.push(...new Set(symbols.filter((symbol) => !this.symbols.includes(symbol))));
  }

  private take(given: Bar): void {
    const { desk, places, resumed, health, pacer } = this;
    const [time, count] = [given.time ?? undefined, ++this.count];
    if (resumed && (time === undefined) !== (resumed.time === null))
      throw new InputError(
        `${desk.options.db} was begun on ${resumed.time === null ? "undated" : "dated"} bars, and bar ${count} is not. Choose another db.`,
      );
    const due = desk.active.filter((run) => isNewer(time, count, places.get(run) ?? START));
    if (due.length === 0) return;
    if (resumed && isNewer(time, count, resumed))
      [this.waiting, this.resumed] = [resumed.actions, undefined];
    const bar = this.dense(given);
    if (this.symbols.length === 0) return;
    if (this.symbols.length > this.followed) this.follow();
    pacer.noteBar(bar.time, desk.now(), false);
    const stream = { bars: count, time: time ?? null, actions: this.waiting };
    const warmup = desk.options.warmupMarket ? 0 : (desk.runs[0].setup.warmup ?? 0);
    const news = { feed: health, pulse: pacer.pulse, stream };
    desk.each(
      (run) => run.take(bar, given.missed === true, {}, news, warmup),
      due.filter((run) => run.active),
    );
  }

  /** Checks a bar, and lists the symbols that are new in it. */
  private dense(bar: Bar): DenseBar {
    const { symbols: chosen } = this.desk.options;
    if (!this.read) {
      this.list(chosen ?? this.inbox.market?.symbols ?? []);
      const { symbols: sourceSymbols, columns } = this;
      this.read = barReader({ sourceSymbols, columns, addSymbols: (fresh) => this.list(fresh) });
    }
    const wanted = (symbol: string) => !chosen || chosen.includes(symbol);
    const prices =
      chosen && bar.prices
        ? Object.fromEntries(Object.entries(bar.prices).filter(([symbol]) => wanted(symbol)))
        : bar.prices;
    // The reader would keep these waiting too, but a restart would lose them there.
    const actions = [...this.waiting, ...(bar.actions ?? []).filter((one) => wanted(one.symbol))];
    for (const { symbol, split = 1, dividend = 0 } of actions)
      checkAction(`Bar ${this.count}`, { symbol, split, dividend });
    const priced = (symbol: string) => prices?.[symbol] > 0 || bar.worthless?.includes(symbol);
    this.waiting = actions.filter(({ symbol }) => !priced(symbol) && this.isKnown(symbol));
    return this.read({ ...bar, prices, actions: actions.filter(({ symbol }) => priced(symbol)) });
  }

  private isKnown(symbol: string): boolean {
    const journalled = (run: StrategyRun) => run.account?.journal.symbols.includes(symbol);
    return this.symbols.includes(symbol) || this.desk.active.some(journalled);
  }

  private follow(): void {
    const { desk, columns } = this;
    const { warmupMarket } = desk.options;
    const symbols = [...this.symbols];
    const count = desk.runs[0].setup.warmup ?? undefined;
    const warmup = () => (warmupMarket ? warmupBars(warmupMarket, symbols, count, columns) : []);
    desk.start(this.inbox.market?.name ?? NAME, symbols, warmup, this.health);
    this.followed = symbols.length;
  }
}
