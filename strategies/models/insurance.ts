import {
  type Costs,
  defineStrategy,
  dot,
  type FundedTarget,
  HOLD,
  insurancePremiums,
  keep,
  MODEL_PARAMS,
  plan,
  uniform,
  Window,
} from "trimtab";
import { tradingCosts } from "./planning.js";

/**
 * The model does not say where its premiums and trading costs come from. Here they come out of the
 * holdings that are dearest to insure, and a deposit makes up what would take wealth below the floor.
 */
function fund(
  planned: Float64Array,
  values: Float64Array,
  rates: Float64Array,
  wealth: number,
  floor: number,
  costs: Costs,
): FundedTarget {
  const payoff = planned.reduce((a, b) => a + b);
  const dearest = [...rates.keys()].sort((a, b) => rates[b] - rates[a]);
  const cutTo = (net: number) => {
    const amounts = planned.map((amount) => amount * Math.max(1, net / payoff));
    for (let k = 0, excess = payoff - net; excess > 0 && k < dearest.length; k++) {
      const cut = Math.min(excess, amounts[dearest[k]]);
      amounts[dearest[k]] -= cut;
      excess -= cut;
    }
    return amounts;
  };
  const needed = (net: number) =>
    cutTo(net).reduce((total, amount, i) => {
      const trade = amount - values[i];
      const trading =
        Math.abs(trade) <= 1e-12 * wealth
          ? 0
          : costs.fee + (trade > 0 ? costs.buy : -costs.sell) * trade;
      return total + rates[i] * amount + trading;
    }, net);
  // The most that wealth can pay for, by bisection.
  let net = Math.max(floor, 1e-9 * wealth);
  for (let high = wealth; high - net > 1e-15 * wealth; ) {
    const middle = (net + high) / 2;
    if (needed(middle) <= wealth) net = middle;
    else high = middle;
  }
  const amounts = cutTo(net);
  const invested = amounts.reduce((a, b) => a + b);
  return {
    weights: amounts.map((amount) => amount / invested),
    deposit: floor > 0 ? Math.max(0, needed(net) - wealth) : 0,
    premiums: amounts.map((amount, i) => amount * rates[i]),
  };
}

export const insurance = defineStrategy({
  name: "insurance",
  description: "Keeps the payoff above a floor at the least cost in premiums and trades",
  source:
    "Katsikis, Mourtas, Stanimirović, Li and Cao (2020), Time-varying minimum-cost portfolio insurance under transaction costs problem via beetle antennae search",
  params: MODEL_PARAMS.insurance,
  lookback: ({ window }) => window - 1,
  sortsAssets: ({ solver }) => solver === "bas",
  start({ assets, prices: first, costs, random, warn }, { window, floor, zeta, theta, solver }) {
    const rows = new Window(window, assets);
    const floorAt = MODEL_PARAMS.floorRule(floor);
    const equal = uniform(assets);
    rows.push(first);
    return {
      keeps: [keep.rows(rows, "prices")],
      observe: (_, prices) => rows.push(prices),
      decide(holdings, { wealth, capital, period, prices }) {
        const invested = holdings.some(Boolean);
        if (!rows.full) return holdings.every(Boolean) ? HOLD : equal;
        const premiums = insurancePremiums(rows, zeta, theta);
        const held = (invested ? holdings : equal).map(
          (weight, i) => (weight * wealth) / prices[i],
        );
        const least = floorAt(Math.max(0, period - window), capital);
        if (least > assets * wealth)
          warn(
            "The floor was out of the model's reach, so the highest payoff allowed was scaled up to it",
          );
        // The last step's premiums and costs have already left the ledger's wealth.
        const required = Math.min(Math.max(least, wealth), assets * dot(prices, held));
        const result = plan(
          { model: "insurance", prices, premiums, held, required, costs: tradingCosts(costs) },
          { solver, random, maxNodes: 5000 },
        );
        if (!result) {
          warn(`${solver} found no feasible plan, so the portfolio was held`);
          return HOLD;
        }
        const planned = prices.map((price, i) => price * result.stages[0].holdings[i]);
        const rates = premiums.map((premium, i) => premium / prices[i]);
        return fund(
          planned,
          holdings.map((weight) => weight * wealth),
          rates,
          wealth,
          least,
          costs,
        );
      },
    };
  },
});
