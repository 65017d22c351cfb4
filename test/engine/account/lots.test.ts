// One trade at a time, under lots, a minimum order and fixed fees.
import assert from "node:assert/strict";
import { it } from "vitest";
import { drawnTrade } from "./draws.js";
import { near, rebalance, sum } from "./harness.js";

const LOTS = { lot: 1 };
const NEAREST = { lot: 1, rounding: "nearest" };
const WITHDRAWING = { withdraw: "1/day" };

// Each was worked by hand: the shares traded, and then the cash left. A share costs 100 unless given.
// biome-ignore format: a case on two lines reads better than on ten
const CASES = [
  ["sales and purchases are both rounded down",
    { held: [10], weights: [0.55, 0.45], ...LOTS }, [-4, 4], 0],
  ["a holding that is not wanted is sold whole, with its fraction of a lot",
    { held: [2.5], weights: [0, 1], ...LOTS }, [-2.5, 2], 50],
  ["decimal lots are counted without binary noise",
    { cash: 100, weights: [0.3, 0.7], lot: 0.1 }, [0.3, 0.7], 0],
  ["purchases shrink alike, and what is left goes to the one furthest from its target",
    { held: [10], prices: [100, 10, 10], weights: [0.61, 0.14, 0.25], ...LOTS }, [-3, 10, 20], 0],
  ["purchases shrink alike to leave room for their fees",
    { held: [10], weights: [0.6, 0.1, 0.3], minOrder: 1, fee: 20 }, [-4, 0.85, 2.55], 0],
  ["of two that are as far from their targets, the first by name gets the last lot",
    { held: [10], weights: [0.61, 0.195, 0.195], prices: [100, 60, 60], ...LOTS }, [-3, 3, 2], 0],
  ["the first by name gets it also when its column comes later",
    { held: [10], weights: [0.61, 0.195, 0.195], prices: [100, 60, 60], symbols: ["A", "C", "B"], ...LOTS }, [-3, 2, 3], 0],
  ["an order of exactly the minimum is placed, and a smaller one is not",
    { cash: 1000, weights: [0.2, 0.19], minOrder: 200 }, [2, 0], 800],
  ["a sale below the minimum is skipped",
    { held: [5, 5], weights: [0.3, 0.31], minOrder: 200 }, [-2, 0], 200],
  ["a lot that is worth exactly its fee is not bought",
    { cash: 1000, weights: [0.15, 0.55], fee: 100, ...LOTS }, [0, 4], 500],
  ["a purchase that cash shrinks below the minimum is left out",
    { held: [5, 5], cash: 0, weights: [0.2, 0.4, 0.2, 0.2], minOrder: 200 }, [-3, 0, 2, 0], 100],
  ["a further lot is bought only where it is nearer the target",
    { cash: 1000, weights: [0.24, 0.26], ...NEAREST }, [2, 3], 500],
  ["a target halfway between two lots is rounded down",
    { cash: 1000, weights: [0.25, 0.35], ...NEAREST }, [2, 3], 500],
  ["a first lot is bought where it is nearer than none, if it reaches the minimum",
    { cash: 1000, weights: [0.06, 0.06], prices: [100, 80], minOrder: 90, ...NEAREST }, [1, 0], 900],
  ["cash for one further lot goes to the asset that is furthest from its target",
    { cash: 1000, weights: [0.36, 0.38, 0.26], ...NEAREST }, [4, 4, 2], 0],
  ["a further lot is not bought on credit that the target does not use",
    { cash: 1000, weights: [0.37, 0.37, 0.26], limit: 0.5, ...NEAREST }, [4, 4, 2], 0],
  ["a further lot is bought on credit that the target does use",
    { cash: 1000, weights: [0.56, 0.56], limit: 0.5, ...NEAREST }, [6, 6], -200],
  ["a further lot may reach the cap",
    { cash: 1000, weights: [0.38], maxWeight: 0.4, ...NEAREST }, [4], 600],
  ["a further lot may not pass the cap",
    { cash: 1000, weights: [0.38], maxWeight: 0.39, ...NEAREST }, [3], 700],
  ["a debt is repaid by rounding the sale up, however small it is",
    { held: [10], cash: -30, weights: [1], minOrder: 500, ...LOTS }, [-1], 70],
  ["once a debt is repaid, the other sales are rounded down",
    { held: [4, 6], cash: -100, weights: [0.4, 0.6], ...LOTS }, [0, -1], 0],
  ["one sale repays a debt that is too small to share among the fees",
    { held: [4, 6], cash: -10, weights: [0.4, 0.6], fee: 8, ...WITHDRAWING }, [-0.18, 0], 0],
  ["a sale for a debt grows by its fee and its rate",
    { held: [10], cash: -80, weights: [1], fee: 8, cost: 0.2, ...WITHDRAWING }, [-1.1], 0],
  ["without a withdrawal, an order worth less than its fee is left out",
    { cash: 1000, weights: [0.005, 0.5], fee: 10 }, [0, 4.95], 495],
  ["a sale is small if what it raises is no more than the fee",
    { held: [0.12, 9.88], weights: [0, 0.988], fee: 10, cost: 0.2 }, [0, 0], 0],
  ["a position that is right once the other's fee is paid is left alone",
    { held: [4.95], cash: 505, weights: [0.5, 0.5], fee: 10 }, [0, 4.95], 0],
  ["the furthest from its target is not the largest purchase",
    { cash: 1000, weights: [0.555, 0.18, 0.265], ...NEAREST }, [5, 2, 3], 0],
  ["cash that the cap denies to one asset buys a further lot of the next",
    { held: [2], cash: 800, weights: [0.38, 0.27, 0.26, 0.09], maxWeight: 0.39, ...NEAREST }, [1, 3, 3, 1], 0],
  ["the cap is a share of the wealth that the further lot's cost leaves",
    { cash: 1020, weights: [0.39], maxWeight: 0.4, cost: 0.06, ...NEAREST }, [3], 702],
  ["closed holdings count towards the wealth that lots are sized on",
    { held: [0, 5], closed: [1], cash: 500, weights: [0.5, 0.5], ...LOTS }, [5, 0], 0],
  ["closed holdings count towards the wealth that the cap is a share of",
    { held: [0, 3], closed: [1], cash: 700, weights: [0.38, 0.3, 0.18], maxWeight: 0.4, ...NEAREST }, [4, 0, 2], 100],
  ["lots leave room for their impact",
    { cash: 1000, weights: [1], coefficient: 0.01, ...LOTS }, [7], 300 - 0.01 * 700 ** 1.5],
  ["a lot added from what is left pays no second fee",
    { held: [10], prices: [100, 10, 10], weights: [0.61, 0.14, 0.25], fee: 3, ...LOTS }, [-3, 10, 19], 1],
  ["a purchase that is left out takes no fee off the others' targets",
    { held: [10], weights: [0.61, 0.208, 0.1], prices: [100, 200, 100], fee: 15, ...LOTS }, [-3, 1, 0], 70],
  ["debt within the credit limit does not round a sale up",
    { held: [15], cash: -500, limit: 0.5, weights: [1.45], ...LOTS }, [0], -500],
  ["a debt that only holdings worth less than their fee would repay is repaid from another",
    { held: [0.05, 0.05, 10], cash: -4, weights: [0, 0, 1], fee: 8, minOrder: 1 }, [0, 0, -0.12], 0],
  ["an asset that is sold for a debt is not also bought",
    { held: [0.07, 0.07, 0.07, 10], cash: -10, weights: [0, 0, 0, 1], fee: 8, lot: 0.1 }, [0, 0, 0, -0.2], 2],
  ["nor is it bought back as the nearer lot",
    { held: [0.07, 0.07, 0.07, 10], cash: -13, weights: [0, 0, 0, 1], fee: 8, lot: 0.1, rounding: "nearest" }, [0, 0, 0, -0.3], 9],
  ["sales for a debt end once it is repaid",
    { held: [0.07, 0.07, 5, 5], cash: -10, weights: [0, 0, 0.5, 0.5], fee: 8, ...LOTS }, [0, 0, 0, -1], 82],
  ["a holding that cannot repay a debt is sold whole, and the next makes up the rest",
    { held: [0.1, 9.9], cash: -5, weights: [0.01, 0.99], fee: 8, minOrder: 1 }, [-0.1, -0.11], 0],
  ["a debt that is more than a sale can raise takes the whole holding, and no more",
    { held: [1], cash: -95, weights: [1], fee: 8, minOrder: 1 }, [-1], -3],
  ["a withdrawal that cash covers leaves the sizing exact",
    { held: [10], weights: [0.5, 0.5], fee: 10, ...WITHDRAWING }, [-5.1, 4.9], 0],
  ["so does one that credit covers",
    { held: [11], cash: -100, limit: 0.5, weights: [0.5, 0.5], fee: 10, ...WITHDRAWING }, [-6.1, 4.9], 0],
  ["the linear model also prices the sale for a withdrawal",
    { held: [10], cash: -100, weights: [1], cost: 0.1, costModel: "linear", ...WITHDRAWING }, [-1.1], 0],
  ["lots are sized exactly in the linear model too",
    { cash: 1000, weights: [1], cost: 0.25, costModel: "linear", ...LOTS }, [8], 0],
  ["impact can take all that a sale raises, and no more",
    { held: [10], cash: 100, weights: [0], cost: 0.1, coefficient: 0.1 }, [-10], 100],
  ["the impact of a purchase has no such limit",
    { cash: 1000, weights: [1], coefficient: 0.9 }, [1], 0],
  ["a holding whose value happens to equal its weight is traded like any other",
    { held: [0.01], cash: 99, weights: [1] }, [0.99], 0],
  ["fees that would take all the wealth leave it as it is",
    { held: [1], weights: [0, 1], fee: 60 }, [-1, 0], 40],
  ["nothing is sold or bought in an account that is worth nothing",
    { held: [1], cash: -100, weights: [0, 1] }, [0, 0], -100],
];

for (const [name, given, traded, cash] of CASES)
  it(name, () => near(rebalance(given), { traded, cash }));

it("says when rounding leaves over 5% idle, or when costs leave nothing to trade", () => {
  const said = (given) => rebalance({ cash: 1000, ...given }).notices.join();
  assert.match(said({ weights: [0.56], ...LOTS }), /^idle-after-rounding.*nearest may leave less$/);
  assert.match(said({ weights: [0.54, 0.24], ...NEAREST }), /^idle-after-rounding.*idle$/);
  assert.equal(said({ weights: [0.54], ...LOTS }), "");
  assert.equal(said({ weights: [0.5], minOrder: 600 }), "");
  assert.match(said({ weights: [0.5], fee: 600 }), /^fee-too-high/);
  assert.equal(said({ weights: [0], fee: 600 }), "");
  assert.equal(said({ weights: [0.5], held: [10], fee: 600 }), "");
  const swap = { weights: [0, 1], held: [10], cash: 0, cost: 0.6, costModel: "linear" };
  assert.match(said(swap), /^costs-too-high/);
});

it("decimal lots add up without binary noise", () => {
  assert.equal(rebalance({ held: [0.1], cash: 20, weights: [1], lot: 0.1 }).quantities[0], 0.3);
});

it("rounding dust is no order, in any cost model", () => {
  const same = { held: [3, 7], weights: [0.3 + 1e-14, 0.7 - 1e-14], cost: 0.01 };
  for (const more of [{}, { costModel: "linear" }, { coefficient: 0.001 }])
    near(rebalance({ ...same, ...more }).orders, []);
});

it("with a fixed fee the largest sale comes first", () => {
  const order = (fee) => rebalance({ held: [2, 8, 5], weights: [0, 0, 0], fee }).orders;
  near(order(1), [{ asset: 1 }, { asset: 2 }, { asset: 0 }]);
  near(order(0), [{ asset: 0 }, { asset: 1 }, { asset: 2 }]);
});

it("a sale for a debt allows for the most impact that a share can have", () => {
  const given = { held: [10], cash: -5, weights: [1], fee: 8, coefficient: 0.001, minOrder: 1 };
  near(rebalance(given).traded, [-13 / (100 - (1.5 * 0.001 * 1000 ** 1.5) / 10)]);
});

it("the cost of a further lot does not carry another purchase over the cap", () => {
  const given = { cash: 1000, weights: [0.19, 0.5], cost: 0.01, maxWeight: 0.5 };
  const { cash, quantities } = rebalance({ ...given, ...NEAREST, lot: "A=1" });
  assert.equal(quantities[0], 2);
  assert(100 * quantities[1] <= 0.5 * (cash + 100 * sum(quantities)));
});

function checkTrade(seed, more = {}) {
  const given = { ...drawnTrade(seed), ...more };
  const { prices, held, weights, lot, minOrder, fee, buyCost, sellCost, coefficient = 0 } = given;
  const { orders, cash, quantities } = rebalance(given);
  const worth = (shares) => sum(shares.map((quantity, i) => quantity * prices[i]));
  const wealth = cash + worth(quantities);
  const check = (holds, rule) => assert(holds, `seed ${seed}: ${rule}`);
  check(Math.min(...quantities) >= 0, "nothing is sold short");
  check(cash >= 0, "cash is not overdrawn");
  check(!/buy.*sell/.test(orders.map(({ side }) => side).join()), "sales come first");
  check(new Set(orders.map(({ asset }) => asset)).size === orders.length, "one order an asset");
  for (const { asset, side, quantity, price, fee: charged } of orders) {
    const buying = side === "buy";
    const value = quantity * price;
    const impact = coefficient * (quantity * prices[asset]) ** 1.5;
    near(price, (buying ? given.asks : given.bids)[asset]);
    near(charged, fee + (buying ? buyCost : sellCost) * value + impact);
    if (lot && quantity !== held[asset]) near(quantity / lot, Math.round(quantity / lot));
    if (buying || given.cash >= 0) check(value > fee && value > minOrder - 1e-8, "none is small");
    if (!buying) continue;
    const most = given.rounding === "nearest" ? (given.maxWeight ?? 1) : weights[asset];
    check(
      quantities[asset] * prices[asset] <= most * wealth + 1e-6,
      "none is bought past its weight",
    );
  }
}

for (let first = 0; first < 400; first += 100)
  it(`rounded orders keep to every limit: seeds from ${first}`, () => {
    for (let seed = first; seed < first + 100; seed++) checkTrade(seed);
  });

it("so do exact orders, with fees that come near the size of the holdings", () => {
  const exact = { lot: null, rounding: undefined, minOrder: 0, cash: 60 };
  for (let seed = 0; seed < 150; seed++)
    checkTrade(seed, { ...exact, fee: [25, 150, 400][seed % 3] });
});
