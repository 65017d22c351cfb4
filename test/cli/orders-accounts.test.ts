import { loadMarket } from "trimtab";
import { ordersNow } from "trimtab/research";
import { ucrp } from "trimtab/strategies";
import { expect, it } from "vitest";
import { cli, cliJson, expectRefusal } from "../support/cli.js";
import { readCsv, scratch } from "../support/files.js";

const COMMAND = "orders p.csv -s ucrp --cost 0 --holdings h.csv";
const at = (holdings, third = "CCC") => ({
  cwd: scratch({
    "p.csv": `Date,AAA,BBB,${third}\n2024-03-04,100,50,20\n2024-03-05,100,50,20\n`,
    "h.csv": holdings,
  }),
});
const kinds = ({ notices }) => notices.map(({ kind }) => kind);

it("warns when no strategy was named, and only then", async () => {
  const where = at("AAA,30\nCASH,0\n");
  const line = "orders p.csv --holdings h.csv";
  expect(kinds(await cliJson(line, where))).toContain("default-strategy");
  expect(kinds(await cliJson(`${line} -s aolnpm`, where))).not.toContain("default-strategy");
});

it.each([
  "Account Number,Account Name,Symbol,Quantity\n11,Roth IRA,AAA,20\n11,Roth IRA,CASH,1000\n22,Taxable,BBB,60\n22,Taxable,CASH,3000\n",
  "Roth IRA\nSymbol,Quantity\nAAA,20\nCASH,1000\n\nTaxable\nSymbol,Quantity\nBBB,60\nCASH,3000\n",
])("warns of merged accounts, and reads the one that is named: case %#", async (text) => {
  const where = at(text);
  const merged = await cliJson(COMMAND, where);
  expect([merged.wealth, kinds(merged)]).toEqual([
    9000,
    expect.arrayContaining(["merged-accounts"]),
  ]);
  const roth = await cliJson(`${COMMAND} --account roth`, where);
  expect([roth.wealth, kinds(roth)]).toEqual([3000, ["old-prices"]]);
  const options = { holdings: `${where.cwd}/h.csv`, account: "Taxable", cost: 0 };
  expect((await ordersNow(`${where.cwd}/p.csv`, ucrp(), options)).wealth).toBe(6000);
  await expectRefusal(`${COMMAND} --account joint`, /no account "joint".*Roth IRA.*Taxable/, where);
});

it("refuses an account where there are none", async () => {
  await expectRefusal(`${COMMAND} --account a`, /no effect/, at("symbol,quantity\nAAA,3\n"));
  const options = { holdings: { CASH: 1 }, account: "a" };
  await expect(ordersNow("demo", ucrp(), options)).rejects.toThrow(/no effect/);
});

it("leaves alone what --assets leaves out", async () => {
  const where = at("symbol,quantity\nAAA,30\nCCC,7\nZZZ,2\nCASH,1000\n");
  const expected = { wealth: 4000, holdings: { AAA: 20, BBB: 40, CCC: 7, ZZZ: 2 } };
  for (const flags of ["--assets AAA,BBB", "--assets AAA,BBB --benchmark CCC"]) {
    const list = await cliJson(`${COMMAND} ${flags}`, where);
    expect(list).toMatchObject(expected);
    expect(list.warnings.join()).toMatch(/CCC, ZZZ, so they are left alone/);
  }
  const market = await loadMarket(`${where.cwd}/p.csv`, { assets: ["AAA", "BBB"] });
  const holdings = { AAA: 30, CCC: 7, ZZZ: 2, CASH: 1000 };
  expect(await ordersNow(market, ucrp(), { holdings, cost: 0 })).toMatchObject(expected);
});

it.each([
  "symbol,quantity\nCASH,100\n$CASH,1000\n",
  "Symbol,Quantity,Price,Value\nCASH,100,20,2000\nAAA,0,100,0\nCash,,,1000\n",
])("keeps a ticker CASH apart from money: case %#", async (text) => {
  const where = at(text, "CASH");
  const list = await cliJson(`${COMMAND} --out next`, where);
  expect(list).toMatchObject({ wealth: 3000, holdings: { CASH: expect.closeTo(50, 9) } });
  expect(list.weights.map(({ symbol }) => symbol)).toEqual(["AAA", "BBB", "CASH", "$CASH"]);
  const again = await cliJson(COMMAND.replace("h.csv", "next/holdings-after.csv"), where);
  expect(again).toMatchObject({ wealth: expect.closeTo(3000, 9), orders: [] });
  expect((await cliJson(`${COMMAND} --assets AAA,BBB`, where)).wealth).toBe(1000);
});

it("refuses a CASH that could be either", async () => {
  const where = at("symbol,quantity\nCASH,100\n", "CASH");
  await expectRefusal(COMMAND, /line 2: CASH could be money.*\$CASH/, where);
  const orders = (holdings) => ordersNow(`${where.cwd}/p.csv`, ucrp(), { holdings, cost: 0 });
  await expect(orders({ CASH: 100 })).rejects.toThrow(/\$CASH/);
  expect((await orders({ CASH: 100, $CASH: 1000 })).wealth).toBe(3000);
});

it("books interest apart from a ticker CASH", async () => {
  const cwd = scratch({ "p.csv": "Date,CASH,B\n2024-01-02,10,5\n2025-01-02,12,5\n" });
  const line = "backtest p.csv -s fixed -p weights=CASH=50% --cost 0 --cash-rate 4% --out o";
  expect((await cli(line, { cwd })).status).toBe(0);
  const profits = Object.fromEntries(
    readCsv(cwd, "o/assets.csv").map((row) => [row.symbol, +row.profit]),
  );
  expect(profits).toEqual({ CASH: expect.closeTo(1000, 6), $CASH: expect.closeTo(200, -1) });
  expect(Object.keys(readCsv(cwd, "o/weights.csv")[0]).slice(3)).toEqual(["CASH", "B", "$CASH"]);
});
