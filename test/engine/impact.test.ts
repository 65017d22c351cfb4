import { backtest, loadMarket } from "trimtab";
import { stress } from "trimtab/research";
import { olmar1, ucrp } from "trimtab/strategies";
import { expect, it } from "vitest";
import { decodeMarket, encodeMarket, packMarket } from "../../src/runner/packed-market.js";
import { cliJson, expectRefusal } from "../support/cli.js";
import { scratch } from "../support/files.js";
import { dayOf, expectClose, marketFrom, randomWalk } from "../support/markets.js";

const prices = randomWalk(60, 3);
const volume = (r, i) => 1000 * (1 + ((7 * r + 3 * i) % 11));
const lines = prices.flatMap((row, r) =>
  row.map((price, i) => `${dayOf(r)},A${i},${price},${volume(r, i)}`),
);
const files = {
  "p.csv": ["date,symbol,close,volume", ...lines].join("\n"),
  "h.csv": "symbol,quantity\nCASH,1e6",
};

it.each([{}, { lot: 1 }])(
  "each order pays the square-root law on the file's volumes: %o",
  async (more) => {
    const market = await loadMarket(`${scratch(files)}/p.csv`);
    const options = { cost: 0, impact: 0.7, capital: 1e6, history: true, ...more };
    const { orders, steps } = await backtest(market, olmar1(), options);
    const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;
    for (const { period, symbol, value, fee } of orders) {
      const i = Number(symbol[1]);
      const rows = [...Array(period).keys()];
      const returns = rows
        .slice(1)
        .slice(-20)
        .map((r) => prices[r][i] / prices[r - 1][i]);
      const squares = returns.map(
        (x) => (x - mean(returns)) ** 2 * (returns.length / (returns.length - 1)),
      );
      const sigma = returns.length < 2 ? 0 : Math.sqrt(mean(squares));
      const traded = mean(rows.slice(-20).map((r) => prices[r][i] * volume(r, i)));
      expectClose(fee, 0.7 * sigma * value * Math.sqrt(value / traded), 1e-9, 1e-9);
    }
    expect(Math.min(...steps.map(({ opened }) => opened.cashWeight))).toBeGreaterThanOrEqual(0);
    expect(decodeMarket(encodeMarket(packMarket(market))).columns.volume).toEqual(market.volumes());
  },
);

it("goes with every command, and is refused without volumes", async () => {
  const cwd = scratch(files);
  const flags = "-s ucrp --impact 1 --benchmark A0";
  const { finalWealth } = await cliJson(`backtest p.csv ${flags}`, { cwd });
  const [threaded] = await cliJson(`compare p.csv ${flags} -s eg --threads 2`, { cwd }).then(
    (runs) => runs.filter(({ strategy }) => strategy === "ucrp"),
  );
  expect(threaded.finalWealth).toBe(finalWealth);
  const { runs } = await cliJson("sweep p.csv -s ucrp --grid impact=0,1 --benchmark A0", { cwd });
  expect(runs.map((run) => run.finalWealth === finalWealth)).toEqual([false, true]);
  expect(
    (await cliJson(`orders p.csv ${flags} --cost 0 --holdings h.csv`, { cwd })).estimatedCost,
  ).toBeGreaterThan(100);
  expect((await cliJson(`paper --feed p.csv --db p.db ${flags}`, { cwd })).finalWealth).toBe(
    finalWealth,
  );
  await expectRefusal("backtest demo --impact 1", /needs volumes, and demo has none/);
  await expectRefusal("backtest demo --adv 1e6", /no effect without --impact/);
});

it("capacity is the capital at which the lead is gone", async () => {
  const market = marketFrom(Array.from({ length: 80 }, (_, r) => [10 + (r % 2), 11 - (r % 2)]));
  const options = { impact: 1, adv: 1e6 };
  const { capacity } = await stress(market, ucrp(), options);
  const lead = async (capital) => {
    const { summary } = await backtest(market, ucrp(), { ...options, capital });
    return Math.sign(summary.growth - summary.marketGrowth);
  };
  expect([await lead(0.999 * capacity), await lead(capacity)]).toEqual([1, -1]);
});
