// Seeded runs on markets that close, list, delist, split and pay dividends.
import { seededRandom } from "../../../src/math/random.js";
import { DAY, run, sum } from "./harness.js";
import { SYMBOLS } from "./model.js";

export function drawn(seed, more = {}) {
  const random = seededRandom(seed);
  const pick = (...choices) => choices[Math.floor(random() * choices.length)];
  const kind = ["plain", "fee", "impact", "linear", "withdraw", "premiums"][seed % 6];
  const dated = kind === "withdraw" || random() < 0.7;
  const options = {
    capital: 10_000,
    buyCost: pick(0, 0.003, 0.02),
    sellCost: pick(0.001, 0.03),
    delistAfter: 3,
    delay: pick(0, 0, 1, 2),
    every: pick(1, 1, 3),
    ...pick({}, {}, { maxWeight: 0.35 }),
    ...pick({}, { inflow: 150 }, dated ? { deposit: "90/day" } : { periodsPerYear: 12 }),
    ...pick({}, { cashRate: 0.3 }),
    ...{
      fee: { fee: pick(1, 20) },
      impact: { impact: 0.8, ...pick({}, { adv: 1e5 }), fee: pick(0, 2) },
      linear: { costModel: "linear", ...pick({}, { impact: 0.5 }, { fee: 0.01 }) },
      withdraw: { withdraw: "260/day" },
    }[kind],
    ...more,
  };
  const terms = pick({}, {}, { holdsCash: true }, { holdsCash: true, limit: 0.5, rate: 0.002 });
  const quoted = kind !== "linear" && random() < 0.5;
  const prices = SYMBOLS.map(() => 10 + 90 * random());
  const [leaves, joins] = [pick(3, 4, 5, 6, 99), pick(0, 2, 5)];
  const bars = Array.from({ length: kind === "impact" ? 28 : 14 }, (_, row) => {
    const bar = { prices: {}, columns: { volume: {} }, actions: [] };
    if (dated) bar.time = (7 * row + pick(0, 3)) * DAY;
    if (quoted && random() < 0.7) bar.quotes = {};
    for (const [i, symbol] of SYMBOLS.entries()) {
      if ((i === 3 && row > leaves) || (i === 4 && row < joins)) continue;
      if (i > 0 && i !== 3 && row % 3 > 0 && random() < 0.25) continue;
      const action = row > 6 && pick(0, 0, 0, 0, 0, 0, { split: 2 }, { split: 1.5, dividend: 0.6 });
      if (action) bar.actions.push({ symbol, ...action });
      prices[i] *= (0.95 + 0.1 * random()) / (action?.split ?? 1);
      bar.prices[symbol] = prices[i];
      bar.columns.volume[symbol] = 500 + 5000 * random();
      if (bar.quotes && random() < 0.8)
        bar.quotes[symbol] = {
          bid: prices[i] * pick(0.99, 1.002),
          ask: prices[i] * pick(1.02, 0.998),
        };
    }
    return bar;
  });
  const targets = [];
  const decide = (row, listed) => {
    targets[row] = {};
    if (row > 0 && random() < 0.4) return;
    const scores = SYMBOLS.map((symbol, i) =>
      listed.includes(symbol) && (i < 2 || random() < 0.7) ? 0.2 + random() : 0,
    );
    const gross = terms.holdsCash ? pick(0.6, 0.9, 1 + 0.98 * (terms.limit ?? 0)) : 1;
    const weights = scores.map((score) => (gross * score) / sum(scores));
    const inOrder = (values) => listed.map((symbol) => values[SYMBOLS.indexOf(symbol)]);
    targets[row] = { weights, cash: 1 - gross };
    if (kind !== "premiums" || random() < 0.3) return inOrder(weights);
    const [premiums, deposit] = [weights.map((weight) => weight * pick(0, 90)), pick(0, 200)];
    Object.assign(targets[row], { premiums, deposit });
    return { weights: inOrder(weights), premiums: inOrder(premiums), deposit };
  };
  const { holdsCash, limit, rate } = terms;
  const credit = limit && (() => ({ limit, rate }));
  return { bars, targets, options, terms, ...run(bars, decide, options, { holdsCash, credit }) };
}

/** An account, a target and rules for rounding, for `rebalance`. */
export function drawnTrade(seed) {
  const random = seededRandom(seed);
  const pick = (...choices) => choices[Math.floor(random() * choices.length)];
  const prices = [0, 1, 2, 3].map(() => 5 + 95 * random());
  const scores = prices.map((_, i) => (i > 0 && random() < 0.2 ? 0 : 0.1 + random()));
  const [gross, spread, lot] = [pick(1, 1, 0.8), pick(0, 0.02), pick(null, 0.5, 1, 1, 3)];
  return {
    prices,
    bids: prices.map((price) => price * (1 - spread)),
    asks: prices.map((price) => price * (1 + spread)),
    held: prices.map((price, i) =>
      i > 0 && random() < 0.3 ? 0 : Math.ceil(pick(400, 900) / price),
    ),
    cash: pick(0, 0, 60, 1500, -15, -150),
    closed: pick([], [], [3]),
    weights: scores.map((score) => (gross * score) / sum(scores)),
    lot,
    ...(lot && pick({}, { rounding: "nearest" }, { rounding: "nearest", maxWeight: 0.3 })),
    minOrder: lot ? pick(0, 0, 120) : pick(1, 120),
    fee: pick(0, 3, 25),
    buyCost: pick(0, 0.04),
    sellCost: pick(0, 0.06),
    coefficient: pick(undefined, undefined, 0.003),
  };
}
