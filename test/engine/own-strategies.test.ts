// The short form, columns, and weights and forecasts from a column.
import { from, lastValueFrom } from "rxjs";
import {
  aolma,
  backtest,
  createMarket,
  defineStrategy,
  ema,
  HOLD,
  param,
  trade,
  weights,
} from "trimtab";
import { aolnpm, calibrated, ensemble, tcie } from "trimtab/strategies";
import { expect, it } from "vitest";
import { randomWalk, symbolsFor } from "../support/markets.js";

const symbols = ["A", "B"];

async function shown(table, definition, read) {
  const seen = [];
  const decide = (...args) => seen.push(read(...args)) && null;
  await backtest(
    createMarket({ symbols, ...table }),
    defineStrategy({ name: "spy", ...definition, decide })(),
  );
  return seen;
}

it("history is oldest first, begins at the listing, and is adjusted as the close is", async () => {
  const table = {
    prices: [
      [10, null],
      [11, null],
      [6, 50],
      [7, null],
    ],
    times: [1, 2, 3, 4],
    actions: [{ time: 3, symbol: "A", split: 2, dividend: 0 }],
    columns: {
      high: [
        [12, 1],
        [13, 1],
        [6.5, 51],
        [null, null],
      ],
    },
  };
  const seen = await shown(table, { history: 3, columns: ["high"] }, ({ history, row }) => [
    row,
    history("A"),
    history("A", "high"),
    history("B"),
    history("B", "high"),
  ]);
  expect(seen).toEqual([
    [0, [10], [12], [], []],
    [1, [10, 11], [12, 13], [], []],
    [2, [10, 11, 12], [12, 13, 13], [50], [51]],
    [3, [11, 12, 14], [13, 13, Number.NaN], [50, 50], [51, Number.NaN]],
  ]);
});

it("the short form has the parameters and the holdings by symbol", async () => {
  const seen = [];
  const strategy = defineStrategy({
    name: "one",
    params: { pick: param.string({ description: "", default: "A" }) },
    decide: ({ holdings, wealth }, { pick }) => seen.push([holdings, wealth]) && { [pick]: 1 },
  });
  await backtest(
    createMarket({
      symbols,
      prices: [
        [1, 1],
        [1, 2],
      ],
    }),
    strategy({ pick: "B" }),
    { cost: 0 },
  );
  expect(seen).toEqual([
    [{ A: 0, B: 0 }, 10_000],
    [{ A: 0, B: 1 }, 20_000],
  ]);
});

it("refuses what is not declared, or not there", async () => {
  const table = {
    prices: [
      [1, 1],
      [1, 2],
    ],
    columns: {
      volume: [
        [1, 1],
        [1, 1],
      ],
    },
  };
  await expect(shown(table, {}, ({ history }) => history("A"))).rejects.toThrow(/history: 20/);
  await expect(
    shown(table, { history: 2 }, ({ history }) => history("A", "volume")),
  ).rejects.toThrow(/columns: \["volume"\]/);
  await expect(shown(table, { columns: ["vix"] }, () => 0)).rejects.toThrow(/"vix".*It has volume/);
  await expect(lastValueFrom(from([{ prices: { A: 1 } }]).pipe(trade(weights())))).rejects.toThrow(
    /column "weight"/,
  );
});

it("a strategy that starts afresh at a listing is shown each past bar's own columns", async () => {
  const seen = [];
  let ended = 0;
  const strategy = defineStrategy({
    name: "long",
    columns: ["x"],
    start({ columns, row, onEnd }) {
      seen.splice(0, Infinity, [row, columns.x[0]]);
      onEnd(() => ended++);
      return { observe: (_, __, ___, { x }, at) => void seen.push([at, x[0]]), decide: () => HOLD };
    },
  })();
  const market = createMarket({
    symbols,
    prices: [
      [1, null],
      [1, null],
      [1, 1],
    ],
    columns: {
      x: [
        [7, 0],
        [8, 0],
        [9, 0],
      ],
    },
  });
  await backtest(market, strategy);
  expect([seen, ended]).toEqual([
    [
      [0, 7],
      [1, 8],
      [2, 9],
    ],
    2,
  ]);
  await backtest(market, ensemble({ of: [strategy] }));
  expect(ended).toBe(4);
});

it("a row of weights earns the return after it, and is held until the next", async () => {
  const prices = [
    [1, null],
    [2, null],
    [4, 1],
    [8, 3],
    [16, 6],
    [32, 6],
  ];
  const none = [null, null];
  const weight = [none, [0.5, 0.25], none, none, [null, 1], none];
  const market = createMarket({ symbols, prices, columns: { weight } });
  const run = (options) => backtest(market, weights(), { cost: 0, capital: 1, ...options });
  const { summary } = await run();
  expect(summary).toMatchObject({ finalWealth: 0.5 + 0.5 * 8, orders: 3 });
  expect(summary.warnings).toEqual([
    expect.stringMatching(/^B has a weight at a time when it cannot be held/),
  ]);
  // The decisions are at rows 0 and 3, and the second takes row 1's weights.
  expect((await run({ every: 3 })).summary.finalWealth).toBe(0.25 + 0.5 * 4 + 0.25 * 2);
});

it.each([
  ["aolnpm", aolnpm, aolma],
  ["tcie", tcie, ema],
  ["calibrated", calibrated, aolma],
])(
  "%s trades a column that holds its own forecast as it trades that forecast",
  async (_, factory, make) => {
    const prices = randomWalk(120, 3);
    const own = make(3);
    const forecast = prices.map((row, r) => {
      if (r > 0) own.update(Float64Array.from(row, (price, i) => price / prices[r - 1][i]));
      return Array.from(own.next, (next) => (r === 0 ? null : next - 1));
    });
    const market = createMarket({ symbols: symbolsFor(3), prices, columns: { forecast } });
    const [given, usual] = await Promise.all(
      [{ forecast: "column" }, {}].map((params) =>
        backtest(market, factory(params), { cost: 1e-4 }),
      ),
    );
    expect(usual.summary.orders).toBeGreaterThan(20);
    expect(given.summary.growth).toBeCloseTo(usual.summary.growth, 10);
  },
);
