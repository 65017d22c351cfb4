import assert from "node:assert/strict";
import { it } from "vitest";
import { drawn } from "./draws.js";
import { near } from "./harness.js";
import { modelRun } from "./model.js";

const sorted = (lines) =>
  lines
    .map(({ symbol, side, quantity, price, fee }) => ({ symbol, side, quantity, price, fee }))
    .sort((a, b) => (a.symbol + a.side).localeCompare(b.symbol + b.side));

for (let seed = 0; seed < 60; seed++)
  it(`every order and figure is that of a plain model of the rules: seed ${seed}`, () => {
    const { bars, targets, options, terms, steps, shown, summary } = drawn(seed);
    const closed = steps.slice(1).map((step) => step.closed);
    const market = closed.map(({ marketReturn }) => marketReturn);
    const model = modelRun(bars, targets, options, terms, market);
    for (const [row, lines] of model.orders.entries()) {
      const { orders } = steps[row].opened;
      near(sorted(orders), sorted(lines), `orders at row ${row}`);
      near(shown[row], model.shown[row], `holdings shown at row ${row}`);
      near(closed[row], model.closed[row], `period ${row + 1}`);
      const earned = steps[row].actions?.find(({ side }) => side === "interest");
      assert(!earned || earned.fee < -1e-9, "interest on cash is a line only if it is an amount");
      assert.doesNotMatch(orders.map(({ side }) => side).join(), /buy.*sell/);
    }
    near(summary, model.summary, "summary");
  });
