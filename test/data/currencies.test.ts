// Prices in several currencies, in the library and in each command.
import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { lastValueFrom } from "rxjs";
import { backtest, loadMarket, parseMarket, replay, trade } from "trimtab";
import { ucrp } from "trimtab/strategies";
import { describe, expect, it } from "vitest";
import { wholeTable } from "../../src/market/market.js";
import { cliJson, expectRefusal } from "../support/cli.js";
import { inRepo, readCsv, scratch } from "../support/files.js";

const [PRICES, RATES] = ["abroad", "rates"].map((name) =>
  readFileSync(inRepo(`examples/${name}.csv`), "utf8"),
);
const cells = (text) =>
  text
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(","));
const IN_EUROS = cells(PRICES).map(([date, home, isle, west], r) => {
  const [, eurusd, gbpusd] = cells(RATES)[r];
  return [date, +home, ((isle / 100) * gbpusd) / eurusd, west / eurusd];
});
const LIST = "*.L=GBp,*.DE=EUR,USD";
const FLAGS = `--currency EUR --fx fx.csv --currencies ${LIST}`;
const folder = (more) =>
  scratch({
    "p.csv": PRICES,
    "fx.csv": RATES,
    "euros.csv": ["date,HOME.DE,ISLE.L,WEST", ...IN_EUROS].join("\n"),
    ...more,
  });
const near = (values) => values.map((value) => expect.closeTo(value, 9));

async function pricesOf(text, rates, options) {
  const fx = join(scratch({ "fx.csv": rates }), "fx.csv");
  return [...wholeTable(await parseMarket(text, { currency: "EUR", fx, ...options })).prices];
}

describe("rates", () => {
  it.each([
    ["GBp", "EURGBP", 0.8, 2.5],
    ["GBX", "GBP/EUR", 1.25, 2.5],
    ["gbp", "EURGBP=X", 0.8, 250],
    ["ZAc", "EURZAR", 20, 0.1],
    ["ILA", "EURILS", 4, 0.5],
  ])("converts %s by %s", async (code, pair, rate, price) => {
    const text = `date,close,currency\n2024-03-04,200,${code}\n2024-03-09,200,${code}\n`;
    const rates = `date,${pair}\n2024-03-04,${rate}\n2024-03-10,${1.1 * rate}\n`;
    expect(await pricesOf(text, rates)).toEqual(near([price, price]));
  });

  it.each([
    ["date,EURUSD\n2024-02-27,1.1\n2024-03-05,1.1", /EURUSD.*A on 2024-03-04.*five days old/],
    ["date,EURUSD\n2024-03-05,1.1\n2024-03-06,1.1", /EURUSD.*first is of 2024-03-05/],
    ["date,EURGBP\n2024-03-04,0.8\n2024-03-05,0.8", /A is in USD.*EURUSD.*has EURGBP/],
  ])("refuses %j", (rates, message) =>
    expect(
      pricesOf("date,A\n2024-03-04,10\n2024-03-05,11", rates, { currencies: "USD" }),
    ).rejects.toThrow(message),
  );

  it("refuses a symbol whose currency changes", () =>
    expect(
      pricesOf("date,close,currency\n2024-03-04,10,GBP\n2024-03-05,1000,GBp\n", RATES),
    ).rejects.toThrow(/line 3.*GBp here, and in GBP before/));

  it("takes them from among the prices, whatever is selected", async () => {
    const rows = cells(PRICES).map((row, r) => [...row, ...cells(RATES)[r].slice(1)]);
    const text = ["date,HOME.DE,ISLE.L,WEST,EURUSD,GBPUSD", ...rows].join("\n");
    const path = join(scratch({ "all.csv": text }), "all.csv");
    const read = async (options) => [
      ...wholeTable(await loadMarket(path, { currency: "EUR", currencies: LIST, ...options }))
        .prices,
    ];
    expect(await read({ fx: path })).toEqual(near(IN_EUROS.flatMap((row) => row.slice(1))));
    expect(await read({ assets: ["WEST"], from: "2024-03-07" })).toEqual(near([100, 100]));
  });
});

it.each([
  ["A,B.L", undefined, /USD \(A\), GBP \(B.L\)/],
  ["A.PA,B.DE,C.L", undefined, /EUR \(A.PA, B.DE\), GBP/],
  ["A.PA,B.DE,C.L", ["A.PA", "B.DE"], /^$/],
  ["BRK.B,BTC-USD,^FTSE", undefined, /^$/],
])("warns of %s, among %s, as %s", async (symbols, assets, message) => {
  const row = symbols.split(",").map((_, i) => 10 + i);
  const text = `date,${symbols}\n2024-03-04,${row}\n2024-03-05,${row}`;
  expect((await parseMarket(text, { assets })).warnings.join()).toMatch(message);
});

describe("commands", () => {
  const wealths = (json) =>
    Array.from(JSON.stringify(json).matchAll(/"finalWealth":([\d.]+)/g), ([, text]) => +text);

  it.each([
    "backtest DATA -s eg --lot 1",
    "compare DATA -s eg,pamr",
    "sweep DATA -s eg --grid eta=0.05,0.5",
    "paper --feed DATA -s eg --db DATA.db",
  ])("%s", async (line) => {
    const cwd = folder();
    const expected = wealths(await cliJson(line.replaceAll("DATA", "euros.csv"), { cwd }));
    const got = await cliJson(`${line.replaceAll("DATA", "p.csv")} ${FLAGS}`, { cwd });
    expect(expected).not.toEqual([]);
    expect(wealths(got)).toEqual(near(expected));
    expect(JSON.stringify(got)).not.toContain("mixed-currencies");
  });

  it.each([
    ["--fx fx.csv", /--fx has no effect without --currency/],
    ["--currencies USD", /--currencies has no effect without --currency/],
    ["--currency EUR --fx fx.csv --currencies *.L=GBp", /which currency HOME.DE, WEST are in/],
    [`--currency EUR --currencies ${LIST}`, /EURGBP.*--fx/],
    ["--currency EUR --currencies USD,*.L=GBp", /any default last/],
  ])("refuses %s", (flags, message) =>
    expectRefusal(`backtest p.csv ${flags}`, message, { cwd: folder() }),
  );

  it("converts a benchmark's file, which may begin before the rates", async () => {
    const days = cells(PRICES).map(([date]) => `${date},100`);
    const cwd = folder({ "b.csv": ["date,INDEX", "2024-01-02,100", ...days].join("\n") });
    const options = { currency: "EUR", fx: join(cwd, "fx.csv"), currencies: LIST };
    const market = await loadMarket(join(cwd, "p.csv"), options);
    const benchmark = join(cwd, "b.csv");
    const growth = async (name) =>
      (await backtest(market, ucrp(), { benchmark: name })).summary.marketGrowth;
    expect(await growth(benchmark)).toBeCloseTo(1.1 / 1.14, 12);
    expect(await growth(`${benchmark}:currencies=EUR`)).toBe(1);
    const last = await lastValueFrom(replay(market).pipe(trade(ucrp(), { benchmark })));
    expect(last.closed.marketReturn).toBeCloseTo(1.12 / 1.14, 12);
  });

  it("shows local prices in orders, and takes cash to be in the account's currency", async () => {
    const cwd = folder({
      "h.csv": "symbol,quantity,price,value\nISLE.L,100,440,440\nCASH,,,1000\n",
      "usd.csv": "symbol,quantity\nWEST,1\nUSD,1000\n",
    });
    const line = `orders p.csv -s ucrp ${FLAGS} --out o --holdings`;
    const list = await cliJson(`${line} h.csv`, { cwd });
    expect(list.wealth).toBeCloseTo(1000 + 100 * IN_EUROS[4][2], 9);
    for (const orders of [list.orders, readCsv(cwd, "o/orders.csv")])
      expect(orders.map((one) => `${one.localPrice} ${one.localCurrency}`).sort()).toEqual([
        "114 USD",
        "440 GBp",
        "82.5 EUR",
      ]);
    await expectRefusal(`${line} usd.csv`, /cash in USD, and the account is in EUR/, { cwd });
  });

  it("resumes a paper run in its currency, and in no other", async () => {
    const cwd = folder();
    await cliJson(`paper --feed p.csv -s eg --db a.db ${FLAGS}`, { cwd });
    await cliJson("paper --feed p.csv -s eg --db plain.db", { cwd });
    appendFileSync(join(cwd, "p.csv"), "2024-03-11,83,445,115\n");
    appendFileSync(join(cwd, "fx.csv"), "2024-03-11,1.2,1.3\n");
    const resumed = await cliJson(`paper --db ${join(cwd, "a.db")}`);
    const whole = await cliJson(`backtest p.csv -s eg ${FLAGS}`, { cwd });
    expect([resumed.periods, resumed.finalWealth]).toEqual([5, whole.finalWealth]);
    await expectRefusal("paper --db a.db --currency USD", /--currency was "EUR"/, { cwd });
    await expectRefusal(`paper --db plain.db ${FLAGS}`, /--currency was null/, { cwd });
    await expectRefusal(`paper --feed ws://127.0.0.1:1 --db b.db ${FLAGS}`, /as a file is read/, {
      cwd,
    });
  });
});
