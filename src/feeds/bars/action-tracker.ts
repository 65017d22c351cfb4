// Which splits and dividends a live run knows of, and the bar at which each takes effect.
import { ActionCalendar, type PendingAction } from "../../market/actions.js";
import type { DenseBar } from "../../market/bar.js";
import { describeSplit } from "../../market/splits.js";
import { formatTime } from "../../support/time.js";
import type { Position } from "./bar-events.js";

export class ActionTracker {
  private calendar: ActionCalendar;
  private readonly prices: Float64Array;
  private readonly priceTimes: Float64Array;

  constructor(
    private readonly symbols: readonly string[],
    { prices, priceTimes, cursor }: Pick<Position, "prices" | "priceTimes" | "cursor">,
  ) {
    this.calendar = new ActionCalendar(cursor.pending);
    this.prices = prices.slice();
    this.priceTimes = priceTimes.slice();
  }

  get pending(): PendingAction[] {
    return this.calendar.pending;
  }

  add(action: PendingAction): void {
    this.calendar.add(action);
  }

  /** Takes a venue's whole list. What is dated up to an asset's last price has been dealt with. */
  replace(actions: readonly PendingAction[]): void {
    this.calendar = new ActionCalendar(
      actions.filter(({ asset, time }) => !(time <= this.priceTimes[asset])),
    );
  }

  /** The assets whose move looks like a split that is not known, each with a warning. */
  unexplained({ time, prices }: DenseBar): Map<number, string> {
    const found = new Map<number, string>();
    for (let i = 0; i < prices.length; i++) {
      const kind = describeSplit(prices[i] / this.prices[i]);
      if (
        !kind ||
        this.pending.some((known) => known.asset === i && known.split !== 1 && !(known.time > time))
      )
        continue;
      const when = Number.isNaN(time) ? "" : ` on ${formatTime(time)}`;
      found.set(
        i,
        `${this.symbols[i]} went from ${this.prices[i]} to ${prices[i]}${when}, which looks like a ${kind}`,
      );
    }
    return found;
  }

  /** The bar with its actions. `tickTimes` say when within it each price was made. */
  attach(bar: DenseBar, tickTimes?: Float64Array): DenseBar {
    const { time, prices } = bar;
    const actions = this.calendar.due(time, prices, 0, tickTimes);
    for (let i = 0; i < prices.length; i++) {
      if (!(prices[i] > 0)) continue;
      this.prices[i] = prices[i];
      this.priceTimes[i] = time;
    }
    return actions ? { ...bar, actions } : bar;
  }
}
