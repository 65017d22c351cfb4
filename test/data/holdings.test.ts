import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { openHoldings, readHoldings } from "../../src/data/holdings/read.js";
import { cli } from "../support/cli.js";
import { scratch } from "../support/files.js";
import { readBytes } from "../support/tables.js";

const fixture = (path) => readFileSync(`test/fixtures/cases/files/${path}.csv`, "utf8");
// The last prices are QRS 40, TUV 90 and WXY 15.
const PRICES = fixture("prices-for-holdings");
const market = await readBytes(PRICES);
const read = async (text, options) =>
  readHoldings(await openHoldings(`${scratch({ "h.csv": text })}/h.csv`), market, options);
const flat = ({ quantities, cash }) => ({ ...Object.fromEntries(quantities), cash });
const USUAL = { QRS: 10, TUV: 2, cash: 500 };

it.each([
  ["cash-and-totals/a", { QRS: 25, TUV: 12.5, cash: 1375.5 }],
  ["cash-and-totals/b", { QRS: 30, WXY: 8, cash: 820.25 }],
  ["cash-and-totals/c", { QRS: 10, TUV: 3, WXY: 6, cash: 700 }],
  ["headings/a", { QRS: 11, TUV: 3, WXY: 7, cash: 310.4 }],
  ["money-as-shares/a", { QRS: 10, TUV: 2, WXY: 4, cash: 500 }],
  ["several-tables/a", { QRS: 20, TUV: 5, cash: 0 }],
  ["several-tables/b", { QRS: 15, WXY: 60, cash: 640 }],
])("reads the export %s", async (name, expected) => {
  expect(flat(await read(fixture(`holdings-${name}`)))).toEqual(expected);
});

it.each([
  ["unknown headings", "Aa,Bb,Cc,Dd,Ee\n77,400,QRS,40,10\n77,180,TUV,90,2\n77,500,CASH,,"],
  ["no headings", "QRS,40,10,400\nTUV,90,2,180\nCASH,,,500"],
  ["a value but no price", "Aa;Bb;Cc\nQRS;404,00;10\nTUV;178,50;2\nBargeld;500,00;"],
  ["an Amount that is shares", "Symbol,Amount,Value\nQRS,10,400\nTUV,2,180\nCASH,,500"],
  [
    "an unknown word for total",
    "Aa,Bb,Cc,Dd\nQRS,10,40,400\nTUV,2,90,180\nCash,,,500\nKopā,,,1080",
  ],
  [
    "Japanese, with units",
    "保有証券一覧\n銘柄,保有数量,現在値,評価額\nQRS,10株,40,400円\nTUV,2株,90,180円\n預り金,,,500円\n合計,,,1080円",
  ],
  [
    "a money-market fund and pending activity",
    "Symbol,Name,Shares,Price,Value\nQRS,Q,10,40,400\nTUV,Total Cash Cows,2,90,180\nABCXX,Fund,600,1,600\nPending Activity,,,,-100",
  ],
  [
    "two accounts",
    "Account 1\nSymbol,Qty,Value\nQRS,4,160\nCash,,200\nTotal,,360\n\nAccount 2\nSymbol,Qty,Value\nQRS,6,240\nTUV,2,180\nCash,,300\nTotal,,720",
  ],
  [
    "cash in a summary, and transactions first",
    "Account,123\nCash balance,500\n\nDay,Kind,Symbol,Qty\n2024-03-01,Sell,WXY,5\n\nSymbol,Qty\nQRS,10\nTUV,2",
  ],
  [
    "transactions under unknown headings",
    "Aa,Bb,Cc,Dd\nQRS,10,40,400\nTUV,2,90,180\nCASH,,,500\n\nEe,Aa,Bb,Cc,Ff\n01.03.2024,QRS,10,39,390",
  ],
  ["values in another currency", "Symbol,Qty,Price,Value\nQRS,10,40,300\nTUV,2,90,135\nCASH,,,500"],
  [
    "a statement with lots and other tables of quantities",
    "MTM,Header,Symbol,Prior Quantity,Current Quantity\nMTM,Data,QRS,3,10\nCash Report,Header,What,Currency,Total,Futures\nCash Report,Data,Starting Cash,Base,9,0\nCash Report,Data,Ending Cash,Base,500,0\nOpen Positions,Header,Kind,Symbol,Quantity\nOpen Positions,Data,Summary,QRS,10\nOpen Positions,Data,Lot,QRS,10\nOpen Positions,Data,Summary,TUV,2",
  ],
])("reads %s", async (_, text) => expect(flat(await read(text))).toEqual(USUAL));

it.each([
  ["Symbol,Amount\nQRS,5000\nTUV,3000", /"Amount" could be money.*--quantity-column/],
  ["Symbol,Price,Amount\nQRS,40,400\nTUV,90,180", /--quantity-column/],
  ["Symbol,Market Value\nQRS,411\nTUV,183", /--quantity-column/],
  ["Symbol,Weight\nQRS,0.625\nTUV,0.375", /--quantity-column/],
  ["Aa,Bb\nQRS,411.20\nTUV,183.00", /--quantity-column/],
  ["Symbol,Quantity\nQRS,10\nxyz,some", /line 3.*no number/],
  ["QRS,$400\nTUV,$180", /money/],
  ["Aa,Bb,Cc,Dd\nQRS,40,41,1640", /"Cc" or "Bb"/],
  ["Symbol,Quantity,Price,Value\nQRS,10,40,400\nTUV,180,90,180", /line 3.*TUV.*not worth/],
  ["Symbol,Quantity\nQRS,10\nQRS 04/19/2024 40.00 C,1", /QRS 04.* is an option/],
  ["Symbol,Type,Quantity\nQRS,Call,1", /QRS is an option/],
  ["Symbol,Side,Quantity\nQRS,Short,1", /QRS is held short/],
  ["Date,Action,Symbol,Quantity\n2024-03-01,Buy,QRS,9\n2024-03-04,Sell,QRS,4", /transactions/],
  ["Symbol,Qty,Value\nQRS,10,400\nSomething else,,77", /line 3: "Something else" has no quantity/],
  ["Symbol,Qty\nQRS,10\n\nTicker,Shares,Gain\nQRS,10,3", /line 5: QRS is also in/],
  ["Symbol,Qty\nQRS,10\nUSD,5\nEUR,7", /cash in USD and EUR/],
])("refuses %j", (text, message) => expect(read(text)).rejects.toThrow(message));

const HELD = "Symbol,Qty,Price,Value\nQRS,10,40,400\nTUV,2,90,180";

it.each([
  // Prices in pence
  "Epic,Units,Price,Value\nQRS,10,40,4.00\nTUV,2,90,1.80\nCash,,,5.00",
  "Cash,£5.00\n\nCode,Units,Value (£)\nQRS,10,4.10\nTUV,2,1.80",
  "Cash,£5.00\n\nCode,Units,Price (p)\nQRS,10,40\nTUV,2,90",
  "Code,Units,Price (p),Value (£)\nQRS,10,4000,400\nTUV,2,9000,180\nCash,,,500",
  // Columns of zeros
  "Symbol,Blocked Qty,Free Qty,Price,Fees\nQRS,0,10,40,0\nTUV,0,2,90,0\nCASH,,500,,",
  "Symbol,Pledged Qty,Free,Price,Value\nQRS,0,10,40,400\nTUV,0,2,90,180\nCASH,,,,500",
  "Aa,Bb,Cc,Dd,Ee,Ff\nQRS,0,10,40,0,400\nTUV,0,2,90,0,180\nCASH,,,,,500",
  // Lots
  "Symbol,Qty,Level\nQRS,4,Lot\nQRS,6,Lot\nTUV,2,Lot\nQRS,10,Summary\nTUV,2,Summary\nCASH,500,",
  "Symbol,Acquired,Qty\nQRS,Various,10\nQRS,2023-01-05,4\nQRS,2023-02-06,6\nTUV,2023-01-05,2\nCASH,,500",
  "Symbol,Acquired,Qty\nQRS,,10\n,2023-01-05,4\n,2023-02-06,6\nTUV,,2\n,2023-01-05,2\nCASH,,500",
  "Symbol,Qty,Price\nQRS,4,40\nQRS,6,40\nQRS Total,10,40\nTUV,2,90\nCASH,500,",
  "Symbol,Acquired,Qty\nQRS,2023-01-05,5\nQRS,2023-02-06,5\nTUV,2023-01-05,2\nCASH,,500",
  "Symbol,Type,Qty\nQRS,Cash,5\nQRS,Margin,5\nTUV,Cash,2\nCASH,,500",
  "Symbol,Bought,Qty,Price\nQRS,,10,40\nQRS,5 Jan 2023,10,40\nTUV,,2,90\nCASH,,500,\nTotal,,522,170",
  // Balances
  `Ending Cash,CHF,0\nEnding Cash,USD,500\n\n${HELD}`,
  `Ending Cash,CHF,90\nEnding Cash,USD,400\nEnding Cash,Base Currency Summary,500\n\n${HELD}`,
  `${HELD}\n\nCurrency,Cash,Market Value,Total Equity\nUSD,500,580,1080\nCAD,0,0,0`,
  `Account,Cash Balance,Total Value\n11,250,650\n12,250,430\n\n${HELD}`,
  `Date,Cash,Net Value\n2024-03-18,500,1080\n\n${HELD}`,
  `Cash,Equity\n500,1080\n\n${HELD}`,
  `${HELD}\n\nCurrency,Balance\nUSD,500`,
])("reads %j", async (text) => expect(flat(await read(text))).toEqual(USUAL));

it.each([
  ["Symbol,Qty,Price,Value\nQRS,10,40,4\nTUV,2,90,180", /QRS.*pence, unlike TUV/],
  ["Symbol,Qty,Price (pence)\nQRS,10,40\nCASH,5,", /in pence or in pounds/],
  ["Symbol,Qty,Value\nQRS,10,4\nTUV,2,1.8\nCASH,,5", /100 times.*pence/],
  ["Symbol,Pledged Qty,Free\nQRS,0,10\nCASH,,5", /--quantity-column/],
  ["Symbol,Prior Quantity,Current Quantity\nQRS,10,0\nCASH,,5", /--quantity-column/],
  ["Symbol,Qty,Value\nQRS,10,400\nTUV,0,180", /0 TUV.*not worth/],
  ["Symbol,Qty\nQRS,10\nQRS,4\nQRS,6", /line 2.*summary or one more lot/],
  ["Symbol,Bought,Qty\nQRS,,5\nQRS,2023-01-05,5\nTUV,2023-01-05,2", /one more lot/],
  ["Symbol,Qty,Level\nQRS,10,Summary\nQRS,4,Lot", /lots add up to 4/],
  [`Cash,EUR,500\nCash,USD,500\n\n${HELD}`, /cash in EUR and USD/],
  [`Account,Cash in CAD,Cash in USD\nA,5,7\n\n${HELD}`, /cash in CAD and USD/],
  [`${HELD}\nCash,,,$5\nCash,,,€7`, /cash in \$ and EUR/],
  [`${HELD}\nCash,,,£5\nCash,,,€7`, /cash in GBP and EUR/],
  [`${HELD}\n\nCurrency,Balance\nUSD,5\nCHF,7`, /cash in USD and CHF/],
  [`Currency,Settled Cash,Cash\nUSD,5,7\n\n${HELD}`, /could be 5 or 7/],
])("refuses %j", (text, message) => expect(read(text)).rejects.toThrow(message));

it("does not take a holding without prices for cash or a total", async () => {
  const held = await read("Symbol,Qty,Type\nQRS,1,Cash\nTUV,2,Cash\nXYZ,3,Cash");
  expect(flat(held)).toEqual({ QRS: 1, TUV: 2, XYZ: 3, cash: 0 });
});

it("warns where the broker's price is far from the market's", async () => {
  const { warnings } = await read(
    "Symbol,Quantity,Price,Value\nQRS,10,41,410\nTUV,20,9,180\nCASH,,,5",
  );
  expect(warnings).toEqual([expect.stringContaining("TUV is at 9 here, but at 90 in the prices")]);
});

it("takes columns by heading or by number", async () => {
  const text = "甲,乙,丙,丁\nWXY,QRS,10,7\nQRS,TUV,2,8\n,CASH,500,";
  for (const [symbolColumn, quantityColumn] of [
    ["乙", "丙"],
    ["2", "3"],
  ])
    expect(flat(await read(text, { symbolColumn, quantityColumn }))).toEqual(USUAL);
  await expect(read(text, { quantityColumn: "5" })).rejects.toThrow(/no column "5".*甲, 乙/);
});

it("says what it read and what it passed over", async () => {
  const cwd = scratch({ "p.csv": PRICES, "h.csv": fixture("holdings-cash-and-totals/a") });
  const { stderr } = await cli("orders p.csv -s ucrp --holdings h.csv --quantity-column 3", {
    cwd,
  });
  expect(stderr).toMatch(
    /h\.csv: 2 positions;.*"Quantity".*cash 1375.5 from "Cash & .*a total \(line 7\), a title \(line 1\)/,
  );
});
