// What really happened on the market, and the bars that follow from it.
import { barSpans, newYorkMidnight, tradingDays } from "./calendar.js";
import { between, DAY, HOUR, MINUTE, SECOND } from "./time.js";

const byTime = (a, b) => a.at - b.at;
const rounded = (price) => Number(price.toPrecision(7));

/** `tape` is all that the stream carries; `trades` has, by symbol, those that set a price. */
export function drawTruth(scenario, dice) {
  const spans = barSpans(scenario);
  const days = scenario.stocks && tradingDays(scenario.calendar, scenario.history, scenario.end);
  const listings = scenario.symbols.map((symbol, asset) => {
    const thin = asset === scenario.symbols.length - 1;
    const actions = days ? drawActions(scenario, days, dice) : [];
    const halts = days ? drawHalts(days, spans, dice) : [];
    const moments = drawMoments(scenario, days, spans, thin, dice).filter(
      ({ at }) => !halts.some(({ from, to }) => at >= from && at <= to),
    );
    const trades = walk(moments, actions, dice);
    const quotes = drawQuotes(trades, spans, dice);
    const prints = [...trades, ...drawFalsePrints(scenario, trades, dice)].sort(byTime);
    prints.forEach((print, i) => {
      Object.assign(print, { kind: "trade", id: 1000 + i });
    });
    const statuses = halts.flatMap((halt) => [
      { kind: "status", at: halt.from, halted: true, halt },
      { kind: "status", at: halt.to, halted: false, halt },
    ]);
    const events = [...prints, ...quotes, ...statuses];
    for (const event of events) event.symbol = symbol;
    const falseActions = days ? drawFalseActions(days, actions, dice) : [];
    return { symbol, actions, falseActions, halts, trades, prints, quotes, events };
  });
  return {
    listings,
    listing: (symbol) => listings.find((listing) => listing.symbol === symbol),
    tape: listings.flatMap(({ events }) => events).sort(byTime),
    bars: spans.map((span) => ({
      ...span,
      trades: listings.map(({ trades }) => tradesOf(span, trades)),
    })),
  };
}

function tradesOf({ start, end, auction }, trades) {
  return between(trades, start, auction ? end + MINUTE : end).filter(
    ({ at, condition }) => at < end || condition === "6",
  );
}

function drawActions({ history }, days, dice) {
  const action = (fields) => {
    const { day } = dice.pick(days.filter(({ day }) => day > history + 5 * DAY));
    return { day, announced: day - dice.int(2, 20) * DAY, ...fields };
  };
  const split = action({ split: dice.pick([10, 4, 2, 1.5, 0.1, 1.0625]) });
  const dividend = action({ yield: 0.002 + 0.02 * dice.random() });
  return [split, dividend].filter(() => dice.chance(0.6)).sort((a, b) => a.day - b.day);
}

/** What the venue lists but never happened: a split, and a row without its ex-date. */
function drawFalseActions(days, actions, dice) {
  // Well apart from a true split, which a price could not tell it from.
  const free = days.filter(({ day }) =>
    actions.every((other) => !other.split || Math.abs(other.day - day) > 7 * DAY),
  );
  return [{ split: dice.pick([1.5, 2, 10]) }, { split: 4, undated: true }]
    .map((fields) => ({ day: dice.pick(free).day, announced: 0, ...fields }))
    .filter(() => dice.chance(0.4));
}

function drawHalts(days, spans, dice) {
  const halts = [];
  for (let count = dice.int(0, 4); count > 0; count--) {
    const { open, close } = dice.pick(days);
    const from = dice.chance(0.5)
      ? dice.pick(spans).end - dice.span(SECOND, 12 * MINUTE)
      : dice.int(open, close);
    const to = from + dice.span(5 * MINUTE, DAY);
    if (halts.every((other) => to < other.from || from > other.to)) halts.push({ from, to });
  }
  return halts;
}

/** When a symbol trades. Bars' edges get more than their share, since mistakes are made there. */
function drawMoments({ history, end, periodMs }, days, spans, thin, dice) {
  const moments = [];
  const scatter = (from, to, gap) => {
    for (let at = from; ; ) {
      at += Math.ceil(-gap * Math.log(1 - dice.random()));
      if (at >= to) return;
      moments.push({ at });
    }
  };
  const gap = thin ? Math.max(2 * HOUR, periodMs / 4) : 25 * MINUTE;
  for (const span of spans) {
    if (dice.chance(thin ? 0.05 : 0.3)) moments.push({ at: span.end - dice.span(1, MINUTE) });
    if (dice.chance(0.05)) moments.push({ at: span.end + dice.pick([0, 1, 400]) });
  }
  if (!days) scatter(history, end, gap);
  for (const { early, open, close, late } of days || []) {
    scatter(early, open, 4 * gap);
    scatter(open, close, gap);
    scatter(close, late, 3 * gap);
    if (dice.chance(thin ? 0.5 : 0.97))
      moments.push({ at: close + dice.span(2, 50 * SECOND), condition: "6" });
  }
  moments.sort(byTime);
  const distinct = moments.filter(({ at }, i) => at !== moments[i - 1]?.at);
  if (!days) return distinct;
  return distinct.flatMap(({ at, condition }) => {
    const day = days.find(({ early, late }) => at >= early && at < late);
    if (!day) return [];
    return { at, condition: condition ?? (at >= day.open && at < day.close ? "@" : "T") };
  });
}

/** Prices as traded. It also settles each dividend's amount. */
function walk(moments, actions, dice) {
  let price = 20 + 200 * dice.random();
  const pending = [...actions];
  const trades = moments.map((moment) => {
    while (pending.length > 0 && moment.at >= newYorkMidnight(pending[0].day)) {
      const action = pending.shift();
      if (action.split) price /= action.split;
      else {
        action.dividend = rounded(price * action.yield);
        price -= action.dividend;
      }
    }
    price *= Math.exp(0.002 * dice.normal());
    return { ...moment, price: rounded(price), real: true };
  });
  for (const action of pending) if (!action.split) action.dividend = rounded(price * action.yield);
  return trades;
}

/** Prints that are in no bar and no candle. */
function drawFalsePrints({ stocks, troubledFrom }, trades, dice) {
  const later = trades.filter(({ at }) => at > troubledFrom);
  const beside = (factor, fields) => {
    const { at, price, condition } = dice.pick(later);
    return {
      at: at + dice.span(1, MINUTE),
      price: rounded(price * factor),
      condition: condition === "6" ? "T" : condition,
      ...fields,
    };
  };
  return [
    // One each way, so that neither can confirm the other.
    beside(dice.pick([1.7, 3, 100])),
    beside(dice.pick([0.4, 0.01])),
    beside(1.01, { ahead: dice.pick([DAY, 365 * DAY]) }),
    ...Array.from({ length: stocks ? 30 : 0 }, () =>
      beside(1.02, { condition: dice.pick(["I", "M", "U", "Z"]) }),
    ),
  ];
}

function drawQuotes(trades, spans, dice) {
  const quotes = [];
  for (const { end } of spans) {
    const last = between(trades, end - 6 * HOUR, end).at(-1);
    if (!last || dice.chance(0.4)) continue;
    const [bid, ask] = dice.chance(0.8)
      ? [0.999, 1.001]
      : dice.pick([
          [0.999, 10],
          [0.1, 1.001],
          [0.93, 1.07],
          [1.2, 1.21],
        ]);
    quotes.push({
      kind: "quote",
      id: quotes.length,
      at: end - dice.span(SECOND, 10 * MINUTE),
      bid: rounded(last.price * bid),
      ask: rounded(last.price * ask),
    });
  }
  return quotes;
}
