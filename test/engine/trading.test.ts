// Fills at the next open, and leverage: values from another implementation, and cases worked by hand.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { backtest, createMarket, loadMarket } from "trimtab";
import * as strategies from "trimtab/strategies";
import { describe, expect, it } from "vitest";
import { cliJson, expectRefusal } from "../support/cli.js";
import { scratch } from "../support/files.js";
import { expectClose } from "../support/markets.js";
import { indexFile, withIndex, withLaterDatasets } from "../support/needs.js";

const { fixed, market: buyAndHold } = strategies;
const YEAR = 365 * 86_400_000;
const marketOf = (symbols, prices, more) =>
  createMarket({ symbols, prices, times: prices.map((_, r) => r * YEAR), ...more });
const FREE = { cost: 0, capital: 1000, history: true };
const linesOf = ({ orders }) =>
  orders.map(({ id, quantity, fee }) => [id, +quantity.toFixed(9), +fee.toFixed(9)]);

withIndex("fills at the next open, on twelve members of the S&P 500", () => {
  it("end at the reference values", async () => {
    const market = await loadMarket(indexFile("sp500-prices.csv.gz"), {
      from: "2014-06-02",
      assets: "BA,CAT,CSCO,DIS,F,GILD,HAL,KR,MU,NKE,T,WFC".split(","),
    });
    for (const [name, options, expected] of [
      ["market", { cost: 0 }, 14954.97176],
      ["market", {}, 14940.03173],
      ["ucrp", { cost: 0 }, 15250.22569],
      ["ucrp", {}, 15105.08596],
      ["olmar-1", { cost: 0 }, 11761.22749],
      ["olmar-1", {}, 4319.985249],
      ["aolnpm", { cost: 0 }, 10257.12669],
      ["aolnpm", {}, 4057.077189],
      ["tco-2", { cost: 0 }, 15949.70292],
      ["tco-2", {}, 12459.83602],
      ["ucrp", { every: "month" }, 15131.24565],
    ]) {
      const factory = Object.values(strategies).find((each) => each.about?.name === name);
      const { summary } = await backtest(market, factory(), { ...options, fill: "next-open" });
      expectClose(summary.finalWealth, expected, 1e-6);
    }
  }, 60_000);
});

withLaterDatasets("leverage, on us-20", () => {
  it.each([
    [
      "--from 2005-01-03 --assets JNJ,KO,MSFT,XOM -s fixed -p weights=JNJ:70%,KO:60%,MSFT:-20%,XOM:-10% --max-leverage 2 --every 1 --cost 0",
      38388.20208,
      0,
    ],
    [
      "--from 2005-01-03 --assets JNJ,KO,MSFT,XOM -s fixed -p weights=JNJ:70%,KO:60%,MSFT:-20%,XOM:-10% --max-leverage 2 --every 1 --borrow-rate 0.02",
      32969.39428,
      0,
    ],
    [
      "--from 2005-01-03 --assets JNJ,KO,MSFT,XOM -s fixed -p weights=JNJ:70%,KO:60%,MSFT:-20%,XOM:-10% --max-leverage 2 --every month --cost 0",
      38886.10836,
      0,
    ],
    [
      "--from 2005-01-03 --assets JNJ,KO,MSFT,XOM -s fixed -p weights=JNJ:70%,KO:60%,MSFT:-20%,XOM:-10% --max-leverage 2 --every month --borrow-rate 0.02",
      34572.54416,
      0,
    ],
    [
      "--from 2005-01-03 --assets JNJ,KO,MSFT,XOM -s fixed -p weights=JNJ:70%,KO:60%,MSFT:-20%,XOM:-10% --max-leverage 1.2 --every month --cash-rate 0.02 --borrow-rate 0.01",
      30093.53189,
      0,
    ],
    [
      "--from 2005-01-03 --assets JNJ,KO,MSFT,XOM -s fixed -p weights=JNJ:90%,KO:60% --max-leverage 2 --every month --margin-rate 0.05",
      64725.08973,
      0,
    ],
    [
      "--from 2016-06-01 --to 2019-12-31 --assets KO,AMD -s fixed -p weights=KO:100%,AMD:-50% --max-leverage 1.5 --every 5000",
      563.0281546,
      5,
    ],
  ])("%s ends at the reference value", async (flags, expected, calls) => {
    const { finalWealth, notices } = await cliJson(`backtest us-20 ${flags}`);
    expectClose(finalWealth, expected, 1e-6);
    expect(notices.find(({ kind }) => kind === "margin-call")?.count ?? 0).toBe(calls);
  });
});

describe("a fill at the next open", () => {
  it("gets no dividend on the ex-date, and waits for an asset without an open", async () => {
    const market = marketOf(
      ["A", "B"],
      [
        [10, 10],
        [12, 11],
        [12, 25],
      ],
      {
        columns: {
          open: [
            [1, 1],
            [8, null],
            [12, 20],
          ],
        },
        actions: [{ time: YEAR, symbol: "A", split: 1, dividend: 2 }],
      },
    );
    const result = await backtest(market, buyAndHold(), { ...FREE, fill: "next-open" });
    expect(linesOf(result).slice(0, 1)).toEqual([["1-buy-A-open", 62.5, 0]]);
    expect(result.summary.dividends).toBe(0);
    // At the second open, 1,250 is shared equally.
    expectClose(result.summary.finalWealth, 625 + (625 * 25) / 20, 1e-12);
  });

  it("is refused without opens", () =>
    expectRefusal("backtest demo -s ucrp --fill next-open", /needs opening prices/));
});

describe("an account that may borrow", () => {
  const flat = marketOf(
    ["A", "B"],
    [
      [10, 20],
      [10, 20],
      [10, 20],
    ],
  );
  const levered = { ...FREE, maxLeverage: 3, every: 9 };

  it("pays for a short position and for a debt", async () => {
    const options = { ...levered, borrowRate: 0.1, marginRate: 0.05 };
    const result = await backtest(flat, fixed({ weights: "A:200%,B:-50%" }), options);
    expect(linesOf(result).slice(0, 4)).toEqual([
      ["1-sell-B", 25, 0],
      ["1-buy-A", 200, 0],
      ["1-interest-CASH", 0, 25],
      ["1-interest-B", 0, 50],
    ]);
    expectClose(result.summary.finalWealth, 1000 - 75 - 50 - 0.05 * 575, 1e-12);
    expect(result.summary.warnings).toEqual([]);
  });

  it("sells in proportion for a withdrawal, and owes no more than before", async () => {
    const options = { ...levered, withdraw: "300/year" };
    const { steps } = await backtest(flat, fixed({ weights: "A:200%,B:-50%" }), options);
    const paid = steps.find(({ opened }, k) => k > 0 && opened.orders.length > 0).opened;
    expect(paid.orders.map(({ side, value }) => [side, Math.round(value)])).toEqual([
      ["sell", 400],
      ["buy", 100],
    ]);
  });

  it("rounds lots towards zero, and caps the size of a short", async () => {
    const options = { ...levered, lot: 7, maxWeight: 0.4 };
    const result = await backtest(flat, fixed({ weights: "A:30%,B:-90%" }), options);
    expect(linesOf(result)).toEqual([
      ["1-sell-B", 14, 0],
      ["1-buy-A", 28, 0],
    ]);
  });

  it("is open to check, and to a variant in compare", async () => {
    const check = "check fixed -p weights=A:130%,B:-30%";
    expect((await cliJson(`${check} --max-leverage 2`)).every(({ passed }) => passed)).toBe(true);
    const [compared] = await cliJson(
      "compare demo -s fixed:weights=ALFA:130%,BRAVO:-30% --max-leverage 2",
    );
    expectClose(compared.grossExposure, 1.6, 0.01);
  });

  it("is asked for before a comparison starts, or a journal is made", async () => {
    const cwd = scratch();
    for (const line of ["compare demo -s ucrp,fixed", "paper --feed demo --db run.db -s fixed"])
      await expectRefusal(`${line} -p weights=ALFA:60`, /--max-leverage/, { cwd });
    expect(existsSync(join(cwd, "run.db"))).toBe(false);
  });

  it.each(["ALFA:-10%", "ALFA:80%,BRAVO:40%"])("is needed for weights of %s", (weights) =>
    expectRefusal(`backtest demo -s fixed -p weights=${weights}`, /--max-leverage/),
  );
});
