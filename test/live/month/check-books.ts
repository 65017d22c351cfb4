// The journal's orders against the true prices and corporate actions.
import { rebuild } from "../../support/markets.js";
import { between, dateOf, iso, MINUTE, SECOND } from "./time.js";

const near = (a, b) => Math.abs(a - b) <= 1e-9 * Math.abs(b);

export const checkBooks = (month) => [
  ...checkFills(month),
  ...checkActions(month),
  ...checkWealth(month),
];

function* checkFills({ truth, journal, handled }) {
  const stepAt = new Map(journal.steps.map((step) => [step.closed.period + 1, step]));
  const barAt = new Map(truth.bars.map((bar) => [bar.time, bar]));
  const fills = journal.orders.filter(({ side }) => side === "buy" || side === "sell");
  if (fills.length === 0) yield "no order was placed";
  for (const { id, period, symbol, side, price } of fills) {
    const { bar, missed } = stepAt.get(period);
    const label = `${iso(bar.time)}: ${id} at ${price}`;
    const listing = truth.listing(symbol);
    const trueBar = barAt.get(bar.time);
    const truePrice = trueBar?.trades[truth.listings.indexOf(listing)].at(-1)?.price;
    const barPrice = bar.prices[journal.symbols.indexOf(symbol)];
    if (missed) yield `${label} is in a missed bar`;
    if (Number.isNaN(barPrice) || !(Math.abs(price / truePrice - 1) <= 0.05))
      yield `${label} is far from ${truePrice}`;
    else if (!near(price, barPrice)) {
      const from = trueBar.end - MINUTE - 2 * SECOND;
      const fresh = between(listing.quotes, from, handled.get(bar.time).at);
      if (!fresh.some((quote) => near(price, side === "buy" ? quote.ask : quote.bid)))
        yield `${label} is neither the bar's price nor a fresh quote`;
    }
  }
}

function* checkActions({ truth, journal }) {
  const dayAt = new Map(truth.bars.map(({ time, day }) => [time, day]));
  const unexplained = new Set(
    journal.orders.filter(({ side }) => side === "split" || side === "dividend"),
  );
  for (const { symbol, actions } of truth.listings) {
    const column = journal.symbols.indexOf(symbol);
    const dueAt = ({ day }) =>
      journal.steps.findIndex(({ bar }) => dayAt.get(bar.time) >= day && bar.prices[column] > 0);
    for (const action of actions) {
      const index = dueAt(action);
      const held = journal.steps[index - 1]?.next.quantities[column];
      if (!(held > 0)) continue;
      const side = action.split ? "split" : "dividend";
      const id = `${journal.steps[index].closed.period}-${side}-${symbol}`;
      const order = journal.orders.find((order) => order.id === id);
      unexplained.delete(order);
      // A dividend is paid on the shares that there were on its own day.
      const before = actions.find(
        (other) => other.split && other.day <= action.day && dueAt(other) === index,
      );
      const right = action.split
        ? near(order?.quantity, held * (action.split - 1))
        : near(order?.value, held * (before?.split ?? 1) * action.dividend);
      if (!right) yield `${dateOf(action.day)}: ${id} is ${order ? "wrong" : "not booked"}`;
    }
  }
  for (const { id } of unexplained) yield `${id} is booked, but did not happen then`;
}

function* checkWealth({ journal: { steps, orders, symbols, state } }) {
  const capital = steps[0]?.closed.wealth;
  const marks = new Map();
  const rebuilt = (some) => rebuild(some, capital, (symbol) => marks.get(symbol));
  for (const [i, { bar, closed }] of steps.entries()) {
    for (const [column, symbol] of symbols.entries())
      if (bar.prices[column] > 0) marks.set(symbol, bar.prices[column]);
    // An error in the books stays, so a sample finds it.
    if (i % 200 !== 10 && i < steps.length - 1) continue;
    const { wealth } = rebuilt(orders.filter(({ period }) => period <= closed.period));
    if (!near(closed.wealth, wealth))
      yield `${iso(bar.time)}: wealth is ${closed.wealth}, but the orders make ${wealth}`;
  }
  const held = state.positions.reduce((sum, { quantity, price }) => sum + quantity * price, 0);
  if (!near(state.cash + held, rebuilt(orders).wealth)) yield "the last state is not the orders'";
}
