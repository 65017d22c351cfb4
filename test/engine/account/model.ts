// The rules of the account, written plainly and slowly, sharing no code with the engine.
import { bisect, DAY, sum } from "./harness.js";

export const SYMBOLS = ["A", "B", "C", "D", "E"];
const ALL = [...SYMBOLS.keys()];
const mean = (values) => sum(values) / values.length;
function deviation(values) {
  const middle = mean(values);
  return Math.sqrt(sum(values.map((x) => (x - middle) ** 2)) / (values.length - 1));
}

function account(assets, options, { holdsCash, limit = 0 }) {
  const { buyCost, sellCost, fee = 0, impact = 0, maxWeight = Infinity } = options;
  const linear = options.costModel === "linear";
  const held = ALL.map(() => 0);
  const value = (i) => held[i] * assets[i].price;
  const invested = () => sum(ALL.map(value));
  const wealth = () => own.cash + invested();
  const own = { held, cash: options.capital, wealth, book, fill, settle, shown, lines: [] };
  let standing = null;
  let waiting = [];
  let orphaned = false;

  function book(i, side, quantity, price, charge) {
    if (side !== "premium" && side !== "interest") held[i] += side === "buy" ? quantity : -quantity;
    own.cash -= (side === "buy" ? quantity : -quantity) * price + charge;
    const spread = quantity && quantity * Math.abs(price - assets[i].price);
    own.lines.push({ symbol: SYMBOLS[i] ?? "CASH", side, quantity, price, fee: charge, spread });
  }
  const priceFor = (i, amount) => (amount > 0 ? assets[i].ask : assets[i].bid);
  function charge(i, amount) {
    const { price, sigma, volume } = assets[i];
    const size = Math.abs(amount);
    const moved = impact && impact * sigma * size * Math.sqrt(size / (options.adv ?? volume));
    return ((amount > 0 ? buyCost : sellCost) * size * priceFor(i, amount)) / price + moved + fee;
  }
  const cost = (i, amount) =>
    Math.abs(amount) < 1e-8
      ? 0
      : charge(i, amount) + amount * (priceFor(i, amount) / assets[i].price - 1);

  /** The wealth after costs, and each trade as a function of it, when only `moving` can trade. */
  function size({ weights, cash }, moving, premiums) {
    const total = wealth();
    const fixed = invested() - sum(moving.map(value));
    const share = cash + sum(moving.map((i) => weights[i]));
    const amount = (i, after) =>
      moving.includes(i)
        ? weights[i] * Math.max(0, share > 0 ? Math.min(after, (after - fixed) / share) : after) -
          value(i)
        : 0;
    const left = (after) =>
      total -
      sum(moving.map((i) => cost(i, amount(i, linear ? total : after)))) -
      premiums((i) => value(i) + amount(i, after));
    return { amount, total, after: bisect((after) => left(after) - after, 0, total) };
  }

  function trade(target, perShare) {
    const premium = (i, worth) => (perShare?.[i] ? (perShare[i] * worth) / assets[i].adjusted : 0);
    const premiums = (worth) => (perShare ? sum(ALL.map((i) => premium(i, worth(i)))) : 0);
    let moving = ALL.filter((i) => assets[i].open && target.weights[i] + held[i] > 0);
    const small = (i, amount) =>
      (amount > 0 ? amount : (-amount * (1 - sellCost) * assets[i].bid) / assets[i].price) <=
      fee + 1e-8;
    while (moving.length > 0) {
      const { amount, total, after } = size(target, moving, premiums);
      const needless = moving.filter((i) => small(i, amount(i, total)));
      const tiny = moving.filter((i) => small(i, amount(i, after)));
      if (fee > 0 && (tiny.length > 0 || needless.length === moving.length)) {
        moving = moving.filter((i) => !(needless.length > 0 ? needless : tiny).includes(i));
        continue;
      }
      const orders = moving.map((i) => [i, amount(i, after), amount(i, linear ? total : after)]);
      for (const [i, traded, charged] of orders) {
        if (Math.abs(traded) < 1e-8) continue;
        const quantity = target.weights[i] ? Math.abs(traded) / assets[i].price : held[i];
        book(i, traded > 0 ? "buy" : "sell", quantity, priceFor(i, traded), charge(i, charged));
      }
      break;
    }
    for (const i of ALL)
      if (premium(i, value(i)) > 0) book(i, "premium", 0, assets[i].price, premium(i, value(i)));
  }

  function capped(target, which = ALL) {
    const weights = target.weights.map((w, i) => (which.includes(i) ? Math.min(w, maxWeight) : w));
    return { weights, cash: target.cash + sum(target.weights) - sum(weights) };
  }
  function without(target, gone) {
    if (gone.length === 0) return target;
    const kept = target.weights.map((w, i) => (gone.includes(i) ? 0 : w));
    const rest = sum(kept) + target.cash;
    const gross = rest > 0 ? Math.min(1 + limit, sum(kept) / rest) : 1 + limit;
    return { weights: kept.map((w) => (w * gross) / sum(kept)), cash: 1 - gross };
  }
  const inProportion = (cash) => ({
    weights: ALL.map((i) => ((1 - cash) * value(i)) / invested()),
    cash,
  });
  function pursue(target, perShare) {
    const gone = ALL.filter((i) => !assets[i].listed && target.weights[i] > 0);
    standing = capped(without(target, gone));
    trade(standing, perShare);
    waiting = ALL.filter((i) => !assets[i].open && standing.weights[i] + held[i] > 0);
  }

  function settle() {
    for (const i of ALL)
      if (!assets[i].listed && held[i] > 0)
        book(i, "sell", held[i], assets[i].price, Math.min(value(i), sellCost * value(i) + fee));
    const gone = waiting.filter((i) => !assets[i].listed);
    waiting = waiting.filter((i) => assets[i].listed);
    orphaned = gone.length > 0 && waiting.length === 0;
    if (gone.length > 0) standing = capped(without(standing, gone));
  }

  function fill(due) {
    if (due?.weights) {
      own.cash += due.deposit ?? 0;
      if (due.premiums && !due.perShare) {
        const wanted = ALL.filter((i) => due.weights[i] + held[i] > 0);
        const { after } = size(due, wanted, () => sum(due.premiums));
        due.perShare = due.premiums.map(
          (paid, i) => paid && (paid * assets[i].adjusted) / (due.weights[i] * after),
        );
      }
      return pursue(due, due.perShare);
    }
    const open = ALL.filter((i) => assets[i].open);
    if (waiting.some((i) => assets[i].open)) {
      waiting = waiting.filter((i) => !assets[i].open);
      return trade(standing);
    }
    const idle = own.cash > 1e-8 + 2 * fee * held.filter(Boolean).length && invested() > 0;
    if (due && waiting.length === 0 && idle && !holdsCash) return pursue(inProportion(0));
    if (orphaned) return pursue(standing);
    if (invested() === 0) return;
    if (own.cash < -limit * wealth() - 1e-8) trade(capped(inProportion(-limit), open));
    else if (due && open.some((i) => value(i) > maxWeight * wealth()))
      trade(capped(inProportion(own.cash / wealth()), open));
  }

  function shown() {
    const short = ALL.map((i) =>
      waiting.includes(i) ? Math.max(0, standing.weights[i] * wealth() - value(i)) : 0,
    );
    const moved = Math.max(0, Math.min(sum(short), own.cash));
    const values = ALL.map((i) => value(i) + (short[i] && (short[i] * moved) / sum(short)));
    const cash = holdsCash && (limit > 0 || own.cash >= 0) ? own.cash - moved : 0;
    const total = sum(values) + cash || 1;
    const listed = ALL.filter((i) => assets[i].listed).map((i) => [SYMBOLS[i], values[i] / total]);
    return { ...Object.fromEntries(listed), cash: cash / total };
  }
  return own;
}

function read(asset, symbol, bar, { delistAfter }) {
  const price = bar.prices[symbol];
  asset.open = price !== undefined;
  asset.missing = asset.open ? 0 : asset.missing + 1;
  asset.listed = asset.open || (asset.listed && asset.missing < delistAfter);
  const { split = 1, dividend = 0 } = bar.actions?.find((one) => one.symbol === symbol) ?? {};
  Object.assign(asset, { split, dividend });
  if (asset.open) {
    const relative = asset.price ? (split * (price + dividend)) / asset.price : undefined;
    if (relative) asset.returns.push(relative);
    asset.adjusted = relative ? asset.adjusted * relative : price;
    asset.price = price;
    asset.traded.push(price * bar.columns.volume[symbol]);
    asset.sigma = asset.returns.length < 2 ? 0 : deviation(asset.returns.slice(-20));
    asset.volume = mean(asset.traded.slice(-20));
  }
  asset.ask = Math.max(asset.price, bar.quotes?.[symbol]?.ask ?? 0);
  asset.bid = Math.min(asset.price, bar.quotes?.[symbol]?.bid ?? Infinity);
}

/** What a run must report. `targets[row]` has `weights` and `cash`, or neither for HOLD. */
export function modelRun(bars, targets, options, terms, marketReturns) {
  const { delay = 0, inflow = 0, cashRate = 0, capital } = options;
  const assets = ALL.map(() => ({ price: 0, missing: 0, listed: false, returns: [], traded: [] }));
  const real = account(assets, options, terms);
  const undelayed = delay > 0 ? account(assets, options, terms) : real;
  const dated = bars[0].time !== undefined;
  const perYear = options.periodsPerYear ?? 252;
  const years = (row) => (dated ? (bars[row].time - bars[0].time) / (365 * DAY) : row / perYear);
  const [paid, taken] = [options.deposit, options.withdraw].map((text = "0") => parseFloat(text));
  const [periods, shown, orders] = [[], [], []];
  const totals = { dividends: 0, cashInterest: 0, withdrawals: 0 };
  let begun = null;
  for (const [row, bar] of bars.entries()) {
    for (const i of ALL) read(assets[i], SYMBOLS[i], bar, options);
    const riskFree = row && (1 + cashRate) ** (years(row) - years(row - 1)) - 1;
    for (const own of new Set([undelayed, real])) {
      const earned = Math.max(0, own.cash) * riskFree;
      for (const i of ALL) own.held[i] *= assets[i].split;
      const dividends = sum(ALL.map((i) => own.held[i] * assets[i].dividend));
      own.cash += earned + dividends;
      if (own !== real) continue;
      totals.cashInterest += earned;
      totals.dividends += dividends;
    }
    const wealth = real.wealth();
    if (begun) {
      const stake = begun.wealth + begun.deposit;
      const over = (each) => sum(real.lines.map(each)) / stake;
      const closed = {
        wealth,
        cash: real.cash,
        deposit: begun.deposit,
        costs: stake * over((line) => line.fee + line.spread),
        turnover: over((line) => line.quantity * line.price),
        periodReturn: wealth / stake,
      };
      periods.push({ closed, riskFree });
    }
    if (row === bars.length - 1) break;
    const flow = row && inflow + paid - taken;
    const due = targets[row - delay];
    totals.withdrawals += row && taken;
    begun = { wealth, deposit: flow + (due?.deposit ?? 0) };
    for (const own of new Set([undelayed, real])) {
      own.lines = [];
      own.cash += flow;
      own.settle();
      if (own === undelayed && targets[row]) shown[row] = own.shown();
      own.fill(own === real ? due : targets[row]);
      if (own.cash < 0 && terms.rate) own.book(-1, "interest", 0, 1, -own.cash * terms.rate);
    }
    orders.push(real.lines);
  }

  const closed = periods.map((period) => period.closed);
  const gains = closed.map(({ periodReturn }) => periodReturn - 1);
  const aboveCash = gains.map((gain, t) => gain - periods[t].riskFree);
  const excess = gains.map((gain, t) => 1 + gain - marketReturns[t]);
  const path = [1];
  for (const gain of gains) path.push(path.at(-1) * (1 + gain));
  const maxDrawdown = Math.max(...path.map((x, t) => 1 - x / Math.max(...path.slice(0, t + 1))));
  const span = years(closed.length);
  const periodsPerYear =
    options.periodsPerYear ?? (dated ? (closed.length / span) * (365.25 / 365) : 252);
  const annualReturn = path.at(-1) ** (periodsPerYear / closed.length) - 1;
  const sharpe = mean(aboveCash) / deviation(aboveCash);
  const lines = orders.flat();
  const trades = lines.filter((line) => line.quantity > 0);
  const feesOf = (side) => sum(lines.map((line) => (line.side === side ? line.fee : 0)));
  const grown = (rate) =>
    sum(closed.map(({ deposit }, t) => (deposit + (t ? 0 : capital)) * rate ** (span - years(t))));
  const summary = {
    ...totals,
    periods: closed.length,
    days: dated ? 365 * span : null,
    finalWealth: real.wealth(),
    deposits: sum(closed.map(({ deposit }) => deposit)) + totals.withdrawals,
    totalCosts: sum(closed.map(({ costs }) => costs)),
    fees: feesOf("buy") + feesOf("sell"),
    spread: sum(trades.map(({ spread }) => spread)),
    premiums: feesOf("premium"),
    interest: feesOf("interest"),
    orders: trades.length,
    turnover: mean(closed.map(({ turnover }) => turnover)),
    growth: path.at(-1),
    marketGrowth: marketReturns.reduce((a, b) => a * b),
    meanExcessReturn: mean(excess),
    sharpe,
    informationRatio: mean(excess) / deviation(excess),
    downsideRatio: mean(aboveCash) / Math.sqrt(mean(aboveCash.map((x) => Math.min(x, 0) ** 2))),
    maxDrawdown,
    periodsPerYear,
    annualReturn,
    annualVolatility: deviation(gains) * Math.sqrt(periodsPerYear),
    annualSharpe: sharpe * Math.sqrt(periodsPerYear),
    calmar: annualReturn / maxDrawdown,
    moneyWeightedReturn: Math.expm1(bisect((g) => real.wealth() - grown(Math.exp(g)), -30, 30)),
  };
  return { closed, shown, orders, summary };
}
