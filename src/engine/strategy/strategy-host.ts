import type { Columns } from "../../market/bar.js";
import { inherit, type Keeper, Relisting } from "../../math/keep.js";
import { type Random, seededRandom } from "../../math/random.js";
import { InputError } from "../../support/errors.js";
import { timeOrNull } from "../../support/time.js";
import type { Portfolio } from "../account/portfolio.js";
import type { Target } from "../account/target.js";
import type { Listings } from "../listings.js";
import type { NoticeLog } from "../notice-log.js";
import type { Settings } from "../settings.js";
import { acceptDecision, type Shown } from "./decision.js";
import { requireMemory } from "./memory.js";
import { misspelt, refusePromise, TRADER_KEYS } from "./mistakes.js";
import { type BarRole, type Opening, PARENT, type ParentRun } from "./parent-run.js";
import { RecentBars } from "./recent-bars.js";
import type { Strategy, Trader } from "./strategy.js";
import { Universe } from "./universe.js";

// Rows of history that a restarted strategy is warmed up on, unless it asks for more.
const WARM_UP_ROWS = 251;

const isKeeper = (trader: Trader | undefined): trader is Trader & Keeper =>
  trader?.keeps !== undefined;

/** Runs a strategy on dense vectors, and carries its state over when the set of assets changes. */
export class StrategyHost {
  readonly universe: Universe;
  private readonly history: RecentBars;
  private readonly endings: (() => void)[] = [];
  private readonly parent: ParentRun;
  private trader: Trader | undefined;
  /** The strategy itself, or the one that it has handed over to. */
  private acting: Strategy;
  private random: Random;
  private restarted = false;
  private accepted = false;
  private rejected = 0;
  private firstFault: string | undefined;
  /** Misspelt keys in the strategy's definition, or in what its `start` first returned. */
  mistakes: readonly string[] | undefined;
  /** One buffer for the four vectors that have an entry for each member. */
  private room = new Float64Array(0);
  private relatives: Float64Array;
  private holdings: Float64Array;
  private readonly shown: Shown;
  private readonly account;

  constructor(
    private readonly strategy: Strategy,
    private readonly settings: Settings,
    private readonly listings: Listings,
    private readonly notices: NoticeLog,
    opening: Opening | undefined,
  ) {
    const { lookback, sortsAssets = false, columns = [] } = strategy;
    this.history = new RecentBars(listings, columns);
    const universe = new Universe(listings, lookback, sortsAssets);
    this.universe = universe;
    this.acting = strategy;
    this.random = seededRandom(settings.seed);
    const none = new Float64Array(0);
    this.relatives = this.holdings = none;
    this.shown = { amounts: none, scale: 0, complete: true, weights: none };
    this.account = {
      period: 0,
      time: null as number | null,
      capital: 0,
      wealth: 0,
      cash: 0,
      prices: none as Float64Array,
      row: 0,
      columns: {} as Columns<Float64Array>,
    };
    this.parent = {
      listings,
      notices,
      universe,
      history: this.history,
      lookback,
      opening,
      symbols: [],
      role: "primed",
      replayedTime: undefined,
      hasHadMembers: false,
      whileEmpty: [],
    };
  }

  /** Makes room for the symbols that have been added to the listings. */
  widen(): void {
    this.universe.widen();
    this.history.widen();
  }

  /** Tells the strategy, once, that its run has ended. */
  close(): void {
    const ending = this.endings.shift();
    if (!ending) return;
    try {
      ending();
    } finally {
      this.close();
    }
  }

  /** Shows the strategy the latest bar. */
  observe(role: BarRole): void {
    const { universe, listings, trader } = this;
    this.parent.role = role;
    this.account.time = timeOrNull(listings.time);
    this.account.row = listings.row;
    this.history.record();
    const members = universe.advance();
    if (universe.members.length > 0 && (!members || isKeeper(trader))) {
      // Prices are copied, so that a strategy that writes to them cannot reach the books.
      const { prices } = this.account;
      if (universe.whole) prices.set(listings.adjusted);
      else universe.pickBar(this.relatives, prices);
      if (this.history.columns.length > 0) this.pickColumns(0);
      const result: unknown = trader?.observe?.(
        universe.whole ? listings.relatives : this.relatives,
        prices,
        this.account.time,
        this.account.columns,
        listings.row,
      );
      if (result) refusePromise(result, this.strategy.name, "observe");
    } else if (universe.members.length === 0) for (const follow of this.parent.whileEmpty) follow();
    if (members) this.relist(members);
    // Prices from before the first member joins count towards its window too.
    if (!this.trader) this.history.remember(this.rowsToKeep(WARM_UP_ROWS));
  }

  /** Asks for a decision on what `portfolio` holds, and writes it to `target`. */
  decide(portfolio: Portfolio, target: Target): void {
    const { account, strategy } = this;
    const { wealth } = portfolio.ledger;
    if (this.universe.members.length === 0 || !(wealth > 0)) return;
    account.period = target.row + 1;
    account.capital ||= wealth;
    account.wealth = wealth;
    const next = strategy.succession?.choose(account.period) ?? this.acting;
    if (next !== this.acting) {
      this.close();
      this.acting = next;
      this.restart((strategy.succession?.rows ?? 1) - 1);
    }
    if (this.universe.waiting >= this.universe.members.length) this.warnOfWaiting();
    this.show(portfolio);
    const decision = (this.trader as Trader).decide(this.holdings, account);
    const fault = acceptDecision(
      decision,
      strategy,
      this.universe,
      this.parent.symbols,
      this.shown,
      target,
      this.settings.maxLeverage !== null,
    );
    if (!fault) this.accepted ||= target.kind === "weights";
    else {
      refusePromise(decision, strategy.name, "decide");
      this.rejected++;
      this.firstFault ??= fault;
      this.notices.add(
        "invalid-decision",
        `${strategy.name} gave ${fault}, so the portfolio was held`,
      );
    }
  }

  private warnOfWaiting(): void {
    const { name, lookback } = this.strategy;
    const { symbols } = this.parent;
    const held = symbols.length > 3 ? `${symbols.length} assets` : symbols.join(", ");
    this.notices.add(
      "assets-waiting",
      `${name} can hold only ${held}, since an asset that lists later must first have ${lookback} periods of prices. --from can start the run where more have prices`,
    );
  }

  /** Fails the run if at least `least` decisions were rejected, and none was a valid target. */
  requireValid(least = 1): void {
    if (this.accepted || this.rejected < least) return;
    throw new InputError(
      `${this.strategy.name} made no valid decision: it gave ${[`${this.firstFault}.`, ...(this.mistakes ?? [])].join(" ")}`,
    );
  }

  /** The holdings that were last shown, over all the run's symbols. */
  lastShown(): Float64Array {
    const { amounts, scale } = this.shown;
    const weights = new Float64Array(this.listings.symbols.length);
    for (const [k, i] of this.universe.members.entries()) weights[i] = amounts[k] * scale;
    return weights;
  }

  /** Works out the holdings to show. */
  show(portfolio: Portfolio): void {
    const { holdings, universe, shown } = this;
    const view = portfolio.view();
    const amounts = universe.whole ? view.values : this.relatives;
    const invested = universe.whole ? view.invested : universe.pick(view.values, amounts);
    // A strategy that holds no cash is shown its cash only when all its holdings are gone.
    const counts = this.strategy.holdsCash || (invested <= 0 && portfolio.hasInvested);
    const cash = counts ? portfolio.shownCash(view) : 0;
    const scale = invested + cash > 0 ? 1 / (invested + cash) : 0;
    for (let k = 0; k < holdings.length; k++) holdings[k] = amounts[k] * scale;
    this.account.cash = cash * scale;
    shown.amounts = amounts;
    shown.scale = scale;
    shown.complete = Math.abs(invested - view.invested) <= 1e-13 * Math.abs(view.invested);
  }

  /** Writes the members' columns of the bar `age` bars ago. */
  private pickColumns(age: number): void {
    const { history } = this;
    const { members } = this.universe;
    for (let c = 0; c < history.columns.length; c++) {
      const values = this.account.columns[history.columns[c]];
      for (let k = 0; k < members.length; k++) values[k] = history.value(c, members[k], age);
    }
  }

  private relist(members: Int32Array<ArrayBuffer>): void {
    const { universe, trader, strategy } = this;
    const sources = universe.admit(members);
    const assets = members.length;
    if (this.room.length < 4 * assets)
      this.room = new Float64Array(4 * this.listings.symbols.length);
    const part = (n: number) => this.room.subarray(n * assets, (n + 1) * assets);
    this.relatives = part(0);
    this.holdings = part(1);
    this.shown.weights = part(2);
    this.account.prices = part(3);
    universe.pickBar(this.relatives, this.account.prices);
    const { history } = this;
    this.account.columns = Object.fromEntries(
      history.columns.map((name) => [name, new Float64Array(assets)]),
    );
    this.pickColumns(0);
    if (assets === 0) return;
    if (isKeeper(trader)) {
      const heir = this.start(this.account.prices.slice(), 0);
      const priceAgo = (asset: number, age: number) => history.price(members[asset], age);
      inherit({ keeps: heir.keeps ?? [] }, trader, new Relisting(sources, priceAgo));
      this.trader = heir;
      return;
    }
    const rows = Math.max(WARM_UP_ROWS, strategy.lookback + 1);
    if (trader && !this.restarted) {
      this.restarted = true;
      this.notices.add(
        "restarted",
        `${strategy.name} lists no "keeps", so at each change of assets it starts afresh on the last ${rows - 1} periods`,
      );
    }
    this.random = seededRandom(this.settings.seed);
    this.parent.whileEmpty.length = 0;
    this.restart(rows - 1);
    this.parent.hasHadMembers = true;
    const needed = isKeeper(this.trader) && !strategy.succession ? strategy.lookback + 1 : rows;
    history.remember(this.rowsToKeep(needed));
  }

  private rowsToKeep(least: number): number {
    const { lookback, history = 0, succession } = this.strategy;
    return Math.max(least, lookback + 1, history, succession?.rows ?? 0);
  }

  /** Starts the strategy anew, and shows it the last `periods`, or as many as are known. */
  private restart(periods: number): void {
    const { history, parent, relatives } = this;
    const { members } = this.universe;
    const { prices, columns } = this.account;
    const known = members.reduce((most, asset) => Math.max(most, history.lengthOf(asset)), 1);
    const oldest = Math.min(periods, known - 1);
    for (let age = oldest; age >= 0; age--) {
      parent.replayedTime = oldest > 0 ? history.time(age) : undefined;
      for (let k = 0; k < prices.length; k++) {
        const price = history.price(members[k], age);
        relatives[k] = price / prices[k];
        prices[k] = price;
      }
      this.pickColumns(age);
      if (age === oldest) this.trader = this.start(prices.slice(), age);
      else
        this.trader?.observe?.(
          relatives,
          prices,
          timeOrNull(history.time(age)),
          columns,
          history.row(age),
        );
    }
    parent.replayedTime = undefined;
  }

  private start(prices: Float64Array, age: number): Trader {
    const { buyCost, sellCost, fee } = this.settings;
    const { members } = this.universe;
    const symbols = new Array<string>(members.length);
    for (let k = 0; k < members.length; k++) symbols[k] = this.listings.symbols[members[k]];
    this.parent.symbols = symbols;
    const context = {
      assets: prices.length,
      symbols,
      prices,
      time: timeOrNull(this.history.time(age)),
      row: this.history.row(age),
      columns: this.account.columns,
      costs: { buy: buyCost, sell: sellCost, fee },
      settings: this.settings,
      random: this.random,
      warn: (message: string) => this.notices.add("other", message),
      onEnd: (ending: () => void) => void this.endings.push(ending),
      [PARENT]: this.parent,
    };
    requireMemory(this.acting, prices.length);
    const trader = this.acting.start(context);
    refusePromise(trader, this.strategy.name, "start");
    this.mistakes ??= [
      ...(this.acting.mistakes ?? []),
      ...misspelt(Object(trader), TRADER_KEYS, ["holdsCash", "credit", "lookback"]),
    ];
    if (typeof trader?.decide === "function") return trader;
    throw new InputError(
      [
        `${this.strategy.name}: start() must return an object with a decide() method.`,
        ...this.mistakes,
      ].join(" "),
    );
  }
}
