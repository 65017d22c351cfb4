import { createMarket } from "trimtab";
import { ordersNow } from "trimtab/research";
import { ucrp } from "trimtab/strategies";
import { expect, it } from "vitest";
import { cli, cliJson, expectRefusal } from "../support/cli.js";
import { scratch } from "../support/files.js";

const FILES = {
  "p.csv": "date,AAA,BBB\n2024-01-02,9,21\n2024-01-03,10,20\n",
  "w.csv": "date,AAA,BBB\n2024-01-02,-0.5,1.2\n",
};
const LINE = "orders p.csv -s w.csv --holdings h.csv";
const headed = (row) =>
  `Symbol,Side,Quantity,Price,Value\nAAA,Long,30,10,300\n${row}\nCASH,,,,900\n`;

// Each is worth 300 − 200 + 900 = 1,000, so the target is −50 AAA and 60 BBB.
it.each([
  "symbol,quantity\nAAA,30\nBBB,-10\nCASH,900\n",
  headed("BBB,,-10,20,-200"),
  headed("BBB,Short,10,20,200"),
  headed("BBB,Short,-10,20,-200"),
  headed("BBB,,10,20,-200"),
])("reads a short position only under --max-leverage, and crosses zero: %#", async (holdings) => {
  const cwd = scratch({ ...FILES, "h.csv": holdings });
  await expectRefusal("orders p.csv -s ucrp --holdings h.csv", /BBB.*--max-leverage/, { cwd });
  const list = await cliJson(`${LINE} --max-leverage 2 --cost 0`, { cwd });
  expect(list.orders).toMatchObject([
    { side: "sell", symbol: "AAA", quantity: expect.closeTo(80) },
    { side: "buy", symbol: "BBB", quantity: expect.closeTo(70) },
  ]);
  expect(list.holdings).toEqual({ AAA: expect.closeTo(-50), BBB: expect.closeTo(60) });
  expect(list.weights.map(({ current }) => current)).toEqual([0.3, -0.2, 0.9]);
  const { stdout } = await cli(`${LINE} --max-leverage 2 --cost 0`, { cwd });
  expect(stdout).toMatch(/sell +AAA .* sells short 50\b.*\nbuy +BBB .* covers 10\b/);
});

it.each([
  ["a debt", "symbol,quantity\nAAA,30\nCASH,-100\n", "", /--max-leverage/],
  ["a short without prices", "symbol,quantity\nZZZ,-1\nCASH,99\n", " --max-leverage 2", /ZZZ/],
  ["a wrong value", headed("BBB,,-10,20,-900"), " --max-leverage 2", /not worth/],
  ["no equity", "symbol,quantity\nAAA,-30\n", " --max-leverage 2", /owes more than it holds/],
])("refuses %s", async (_, holdings, flag, message) => {
  const cwd = scratch({ ...FILES, "h.csv": holdings });
  await expectRefusal(`orders p.csv -s ucrp --holdings h.csv${flag}`, message, { cwd });
});

it("ordersNow takes short positions and a debt under maxLeverage", async () => {
  const market = createMarket({
    symbols: ["A", "B"],
    prices: [
      [9, 21],
      [10, 20],
    ],
  });
  const holdings = { A: 130, B: -10, CASH: -100 };
  await expect(ordersNow(market, ucrp(), { holdings })).rejects.toThrow(/maxLeverage/);
  const list = await ordersNow(market, ucrp(), { holdings, maxLeverage: 2, cost: 0 });
  expect(list.holdings).toEqual({ A: expect.closeTo(50), B: expect.closeTo(25) });
});
