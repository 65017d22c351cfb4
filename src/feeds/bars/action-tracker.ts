// Which splits and dividends a live run knows of, and the bar at which each takes effect.
import { ActionCalendar, type PendingAction } from "../../market/actions.js";
import type { DenseBar } from "../../market/bar.js";
import { describeSplit } from "../../market/splits.js";
import { DAY_MS, formatTime } from "../../support/time.js";
import { checkActions, type KnownAction } from "./action-check.js";
import type { Position } from "./bar-events.js";
import { widened } from "./open-bar.js";

export class ActionTracker {
  private calendar = new ActionCalendar();
  /** Removals of worthless assets. Unlike the other actions, they wait for a bar without a price. */
  private removals: KnownAction[] = [];
  private prices: Float64Array;
  private priceTimes: Float64Array;

  constructor(
    private symbols: readonly string[],
    { prices, priceTimes, cursor }: Pick<Position, "prices" | "priceTimes" | "cursor">,
    private readonly warn: (text: string) => void = () => {},
  ) {
    this.hold(cursor.pending ?? []);
    this.prices = prices.slice();
    this.priceTimes = priceTimes.slice();
  }

  get pending(): KnownAction[] {
    return [...this.calendar.pending, ...this.removals];
  }

  /** The list has grown at its end. */
  widen(symbols: readonly string[]): void {
    this.symbols = symbols;
    this.prices = widened(this.prices, symbols.length);
    this.priceTimes = widened(this.priceTimes, symbols.length);
  }

  /** A feed that starts over may announce the same action again. */
  add(action: PendingAction): void {
    const keys = ["asset", "time", "split", "dividend"] as const;
    if (!this.pending.some((known) => keys.every((key) => known[key] === action[key])))
      this.calendar.add(action);
  }

  /** Takes a venue's whole list. What is dated up to an asset's last price has been dealt with. */
  replace(actions: readonly KnownAction[]): void {
    this.hold(
      actions.filter(({ asset, time, worthless }) =>
        worthless ? !(time + DAY_MS <= this.priceTimes[asset]) : !(time <= this.priceTimes[asset]),
      ),
    );
  }

  private hold(actions: readonly KnownAction[]): void {
    this.calendar = new ActionCalendar(actions.filter(({ worthless }) => !worthless));
    this.removals = actions.filter(({ worthless }) => worthless);
  }

  /** The assets whose move looks like a split that is not known, each with a warning. */
  unexplained({ time, prices }: DenseBar): Map<number, string> {
    const found = new Map<number, string>();
    for (let i = 0; i < prices.length; i++) {
      const kind = describeSplit(prices[i] / this.prices[i]);
      if (
        !kind ||
        this.pending.some(
          (known) =>
            known.asset === i && (known.split !== 1 || known.spinOff) && !(known.time > time),
        )
      )
        continue;
      found.set(i, `${this.moveOf(i, { time, prices })}, which looks like a ${kind}`);
    }
    return found;
  }

  /** The bar with the actions that its prices bear out. `tickTimes` say when each price was made. */
  attach(given: DenseBar, tickTimes?: Float64Array): DenseBar {
    const bar = this.removals.length > 0 ? this.writeOff(given) : given;
    const { time, prices } = bar;
    const known = this.calendar.pending;
    const actions = this.calendar.due(time, prices, 0, tickTimes)?.flatMap(({ asset }) => {
      const waiting = this.calendar.pending;
      const due = known.filter((action) => action.asset === asset && !waiting.includes(action));
      const kept =
        this.prices[asset] > 0
          ? checkActions(
              due,
              [this.prices[asset], prices[asset]],
              (symbol) => prices[this.symbols.indexOf(symbol)],
              (text) => this.warn(`${this.moveOf(asset, bar)}, ${text}.`),
            )
          : due;
      return new ActionCalendar(kept).due(time, prices) ?? [];
    });
    for (let i = 0; i < prices.length; i++) {
      if (!(prices[i] >= 0)) continue;
      this.prices[i] = prices[i];
      this.priceTimes[i] = time;
    }
    return actions?.length ? { ...bar, actions } : bar;
  }

  /** A price of 0 writes a holding off. An asset may still trade on the day of its removal. */
  private writeOff(bar: DenseBar): DenseBar {
    const prices = bar.prices.slice();
    this.removals = this.removals.filter(({ asset, time }) => {
      if (bar.time < (prices[asset] > 0 ? time + DAY_MS : time)) return true;
      const news = `${this.symbols[asset]} was removed as worthless on ${formatTime(time).slice(0, 10)}`;
      if (prices[asset] > 0) this.warn(`${news}, but still has a price. It is not written off.`);
      else if (this.prices[asset] > 0) prices[asset] = 0;
      return false;
    });
    return { ...bar, prices };
  }

  private moveOf(asset: number, { time, prices }: DenseBar): string {
    const when = Number.isNaN(time) ? "" : ` on ${formatTime(time)}`;
    return `${this.symbols[asset]} went from ${this.prices[asset]} to ${prices[asset]}${when}`;
  }
}
