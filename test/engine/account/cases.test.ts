// Cases worked by hand, for the rules that the plain model leaves out.
import assert from "node:assert/strict";
import { it } from "vitest";
import { Ledger } from "../../../src/engine/account/ledger.js";
import { Metrics } from "../../../src/engine/account/metrics.js";
import { MoneyWeighted } from "../../../src/engine/account/money-weighted.js";
import { Target } from "../../../src/engine/account/target.js";
import { DAY, near, run } from "./harness.js";

/** A bar a day. A row is its prices, or a bar that has `prices`. */
const daily = (...rows) =>
  rows.map((row, day) => ({ time: day * DAY, ...(row.prices ? row : { prices: row }) }));
const AB = { A: 10, B: 10 };
const missed = (prices) => ({ prices, missed: true });
const buyAndHold = (bars, weights, options, terms) =>
  run(
    bars,
    (row) => (row === 0 ? weights : undefined),
    { cost: 0, capital: 1000, ...options },
    terms,
  );
const column = ({ steps }, key) => steps.slice(1).map(({ closed }) => closed[key]);
const traded = ({ opened }) =>
  opened.orders.map(({ side, quantity }) => (side === "sell" ? -quantity : quantity));
const kinds = ({ summary }) => summary.notices.map(({ kind }) => kind);

it("withdrawals that wait for a closed asset add up, and are paid when it opens", () => {
  const bars = daily(AB, { B: 10 }, { B: 10 }, AB, AB, AB);
  const result = buyAndHold(bars, { A: 1 }, { withdraw: "100/day" });
  near(column(result, "deposit"), [0, 0, 0, -300, -100]);
  near(result.summary, { withdrawals: 400, finalWealth: 600, growth: 1 });
});

it("a withdrawal on a missed bar takes only what cash can pay, and otherwise waits", () => {
  const bars = daily(AB, missed(AB), missed(AB), AB, AB);
  const result = buyAndHold(bars, { A: 0.85 }, { withdraw: "100/day" }, { holdsCash: true });
  near(column(result, "cash"), [150, 50, 50, 0]);
  near(column(result, "deposit"), [0, -100, 0, -200]);
});

it("a withdrawal of more than there is sells everything, and its costs are the only loss", () => {
  const last = { prices: { ...AB, C: 10 }, quotes: { A: { bid: 9 } } };
  const options = { withdraw: "5000/day", buyCost: 0, sellCost: 0.1, cost: undefined, fee: 5 };
  const bars = daily({ ...AB, D: 1 }, last, AB, AB);
  const { steps, summary } = buyAndHold(bars, { A: 0.5, B: 0.5 }, options);
  // 49.5 shares of each, sold at 9 and 10.
  const raised = 49.5 * 19 * 0.9 - 10;
  near(traded(steps[1]), [-49.5, -49.5]);
  near(summary, { withdrawals: raised, growth: raised / 1000, finalWealth: 0, stopped: "ruin" });
  near(summary, { periods: 2, deposits: 0 });
});

it("a withdrawal of exactly all that there is ends the run, however often it decides", () => {
  const options = { cost: 0, capital: 1000, withdraw: "1100/day", delay: 0 };
  const decide = () => ({ weights: [0.5, 0.5], deposit: 100, premiums: [0, 0] });
  const { summary } = run(daily(AB, AB, AB, AB), decide, options);
  near(summary, { withdrawals: 1100, growth: 1, finalWealth: 0, periods: 2 });
});

it("the sale of everything pays its impact", () => {
  const bars = daily({ A: 100 }, { A: 110 }, { A: 99 }, { A: 99 });
  const options = { withdraw: "600/day", impact: 1, adv: 1e5 };
  const { summary } = buyAndHold(bars, [1], options);
  const value = 500 * 0.9;
  near(summary.fees, Math.sqrt(0.02) * value * Math.sqrt(value / 1e5));
  near(summary.withdrawals, 600 + value - summary.fees);
});

it("a closed holding keeps a withdrawal that is too large from emptying the account", () => {
  const bars = daily(AB, { B: 10 }, { B: 10 }, { B: 10 });
  const result = buyAndHold(bars, [0.7, 0.3], { withdraw: "200/day" });
  near(column(result, "deposit"), [0, -200, 0]);
  near(result.summary, { finalWealth: 800, growth: 1 });
});

it("a stop sells each holding once it has a price, and then stays in cash", () => {
  const low = { A: 5, B: 5 };
  const bars = daily(AB, { A: 5 }, low, low, low);
  const result = buyAndHold(bars, [0.5, 0.5], { maxDrawdown: 0.2, onStop: "sell" });
  near(result.steps.map(traded), [[50, 50], [-50], [-50], [], []]);
});

it("a worthless holding is written off, and one worth less than the fee is given up", () => {
  const bars = daily(AB, { prices: { A: 10 }, worthless: ["B"] }, { A: 10 });
  const lost = buyAndHold(bars, [0.5, 0.5], { fee: 5 });
  near(lost.summary, { finalWealth: 495, fees: 10 });
  assert.deepEqual(kinds(lost), ["worthless"]);
  const fallen = daily(AB, { A: 10, B: 0.01 }, { A: 10 }, { A: 10 });
  const sold = buyAndHold(fallen, [0.5, 0.5], { fee: 5, delistAfter: 1 });
  near(sold.summary, { finalWealth: 495, fees: 10.495 });
  assert.deepEqual(kinds(sold), ["delisted"]);
});

it("a holding that is delisted and returns while bars are missed is kept", () => {
  const bars = daily(AB, missed({ A: 10 }), AB, AB);
  near(buyAndHold(bars, [0.5, 0.5], { delistAfter: 1 }).summary, { orders: 2 });
});

it("HOLD invests idle cash once it is more than two fees for each holding", () => {
  const three = { ...AB, C: 10 };
  const bars = daily(three, three, three, three, three, three);
  const result = buyAndHold(bars, [0.9, 0.1, 0], { fee: 5, inflow: 10 });
  near(column(result, "cash").slice(0, 3), [0, 10, 20]);
  assert(column(result, "cash")[3] < 10);
});

it("a split is a line for the new shares, and a dividend a line for the cash", () => {
  const actions = [
    { symbol: "A", split: 4 },
    { symbol: "B", dividend: 1 },
    { symbol: "C", split: 2, dividend: 1 },
  ];
  const bars = daily({ ...AB, C: 10 }, { prices: { A: 2.5, B: 9, C: 4 }, actions });
  near(buyAndHold(bars, [0.5, 0.5, 0]).steps[1].actions, [
    { symbol: "A", side: "split", quantity: 150, price: 0, fee: 0 },
    { symbol: "B", side: "dividend", quantity: 50, price: 1, fee: 0 },
  ]);
});

it("premiums that the open assets cannot pay are paid in", () => {
  const decisions = [[1, 0], { weights: [1, 0], deposit: 0, premiums: [30, 0] }];
  const options = { cost: 0, capital: 1000 };
  const { summary } = run(daily(AB, { B: 10 }, AB), (row) => decisions[row], options);
  // 30 was meant for 97 shares, and 100 are held.
  near(summary, { premiums: 3000 / 97, deposits: 3000 / 97, finalWealth: 1000 });
});

it("premiums follow the shares that a late fill buys", () => {
  const insured = { weights: [1], deposit: 0, premiums: [400] };
  const { summary } = buyAndHold(daily({ A: 10 }, { A: 5 }, { A: 5 }), insured, { delay: 1 });
  // 400 was meant for 60 shares.
  near(summary.finalWealth, (5 * 1000) / (5 + 400 / 60));
});

it("a late decision pays nothing into an account that has been emptied", () => {
  const funded = { weights: [1, 0], deposit: 100, premiums: [0, 0] };
  const { summary } = buyAndHold(daily(AB, AB, AB), funded, { delay: 1, withdraw: "2000/day" });
  near(summary, { deposits: 0, withdrawals: 1000, finalWealth: 0 });
});

it("a strategy without cash is shown cash only once all that it held is gone", () => {
  const bars = daily(AB, { B: 10 }, { B: 10 });
  near(buyAndHold(bars, [1, 0], { delistAfter: 1 }).shown[1], { B: 0, cash: 1 });
  near(buyAndHold(bars, undefined).shown[1], { B: 0, cash: 0 });
});

it("a standing target that grows by a delisting is capped again", () => {
  const bars = daily({ ...AB, C: 10 }, AB, { A: 10 }, { A: 10 }, AB, AB);
  const options = { cost: 0, capital: 1000, delistAfter: 3, maxWeight: 0.45 };
  const { steps } = run(bars, (row) => (row === 2 ? [0.4, 0.4, 0.2] : undefined), options);
  near(steps.map(traded), [[], [], [40], [], [5, 45], []]);
});

it("HOLD trims a sole holding that has grown past the cap", () => {
  const bars = daily({ A: 10 }, { A: 20 });
  const { steps } = buyAndHold(bars, [0.5], { maxWeight: 0.5 }, { holdsCash: true });
  near(steps.map(traded), [[50], [-12.5]]);
});

it("weights that miss 1 by a rounding error are scaled to it", () => {
  const { steps } = buyAndHold(daily(AB, AB), [0.5, 0.5000009]);
  near(traded(steps[0]), [50 / 1.0000009, 50.00009 / 1.0000009]);
});

it("debt that is free leaves no line for interest", () => {
  const credit = () => ({ limit: 0.5, rate: 0 });
  near(traded(buyAndHold(daily({ A: 10 }), [1.5], {}, { credit }).steps[0]), [150]);
});

it("impact is refused for an asset without volume, but not before it has any risk", () => {
  const bar = (A, volume) => ({ prices: { A }, columns: { volume: { A: volume } } });
  const bars = (...volumes) => daily(...[100, 110, 99, 99].map((A, row) => bar(A, volumes[row])));
  const sellLate = (rows) =>
    run(rows, (row) => [Number(row < 2)], { cost: 0, impact: 1 }, { holdsCash: true });
  assert.throws(() => sellLate(bars(0, 0, 0, 0)), /--impact needs volumes, and A/);
  // A day without a volume is left out of the mean, and a day of no trading is not.
  const { fees } = sellLate(bars(0, undefined, 2000, 1)).summary;
  near(fees, Math.sqrt(0.02) * 9900 * Math.sqrt(9900 / 99_000));
});

it("a ledger takes a recorded position, and says whether it was its own", () => {
  const recorded = (cash, quantity) => {
    const ledger = new Ledger(1100, Float64Array.of(10, 100));
    ledger.withdraw(100);
    ledger.apply({ count: 1, assets: [1], quantities: [5], prices: [100], fees: [2] });
    const { tally } = ledger.snapshot();
    const same = ledger.adopt({ quantities: Float64Array.of(0, quantity), cash, tally });
    near([ledger.cash, ledger.quantities[1]], [cash, quantity]);
    near(ledger.tally, { fees: 2, traded: 500, deposit: -100, withdrawal: 100 });
    return same;
  };
  const answers = [recorded(498.0005, 5.000005), recorded(498.002, 5), recorded(498, 5.00002)];
  assert.deepEqual(answers, [true, false, false]);
});

it("a snapshot does not follow later fills, and only rounding error is forgiven", () => {
  const ledger = new Ledger(1000, Float64Array.of(10));
  const before = ledger.snapshot();
  ledger.apply({ count: 1, assets: [0], quantities: [100], prices: [10], fees: [1e-7] });
  near(before, { quantities: [0], cash: 1000, tally: { orders: 0 } });
  ledger.roundUpTo(0);
  assert.equal(ledger.cash, 0);
  ledger.roundUpTo(1e-4);
  assert.equal(ledger.cash, 0);
});

it("a target whose only asset is dropped is all cash, and debt stays within the limit", () => {
  const dropped = (weights, cash, limit) => {
    const target = new Target(2).copy({ weights, cash });
    target.drop([0], { credit: limit });
    return [...target.weights, target.cash];
  };
  near(dropped([1, 0], 0, 0), [0, 0, 1]);
  near(dropped([0.9, 0.6], -0.5, 0.5), [0, 1.5, -0.5]);
});

it("a ratio over no deviation, or over no period, is undefined", () => {
  const metrics = new Metrics();
  near(metrics.performance(0), { meanExcessReturn: null, periodsPerYear: 252, sharpe: null });
  for (const gain of [1.01, 1.01 + 2e-16, 1.01]) metrics.add(gain, 1);
  const undefinedRatios = { sharpe: null, informationRatio: null, downsideRatio: null };
  near(metrics.performance(Number.NaN), { ...undefinedRatios, calmar: null });
});

function rateOf(flows, years, wealth) {
  const weighted = new MoneyWeighted();
  for (const [time, amount] of flows) weighted.add(time, amount);
  return weighted.rate(years, wealth);
}

it("the money-weighted return of a total loss is −1, and over no time there is none", () => {
  assert.equal(rateOf([[0, 100]], 2, 0), -1);
  assert.equal(rateOf([[0, 100]], 0, 100), Number.NaN);
  assert.equal(rateOf([], 1, 0), Number.NaN);
  near(
    rateOf(
      Object.entries({ 0: 100, 1: -110 }).map(([t, x]) => [Number(t), x]),
      2,
      0,
    ),
    0.1,
  );
});

it("the money-weighted return finds the rate at which an account grew", () => {
  const grown = (flows, years, rate) =>
    flows.reduce((total, [time, amount]) => total + amount * (1 + rate) ** (years - time), 0);
  const few = [0, 1, 2, 9].map((time, k) => [time, [100, -0.5, 300, 5000][k]]);
  for (const rate of [-0.9, 0, 0.07, 30]) near(rateOf(few, 10, grown(few, 10, rate)), rate);
  // So many that neighbours are merged, which may move the rate by a millionth of itself.
  const many = Array.from({ length: 2500 }, (_, k) => [k / 250, 100 + 90 * Math.sin(k)]);
  near(rateOf(many, 10, grown(many, 10, 0.2)) / 100, 0.2 / 100);
});
